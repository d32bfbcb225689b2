// Draws each chart described by records/common/web/charts.py.
(() => {
  const language = document.documentElement.lang;
  const TWO_LEGEND_ROWS = 56;
  const FORMATS = {
    percent: { style: "percent", maximumFractionDigits: 3 },
    count: { maximumFractionDigits: 1 },
    hours: { maximumFractionDigits: 1 },
  };
  const PAPER_SHARES = [0.0001, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.632, 0.9, 0.99, 0.999];
  const onPaper = (share) => (share > 0 && share < 1 ? Math.log(-Math.log1p(-share)) : share === 1 ? 4 : null);
  const offPaper = (height) => -Math.expm1(-Math.exp(height));
  const formatter = (style) => new Intl.NumberFormat(language, FORMATS[style] ?? { maximumSignificantDigits: 4 }).format;

  Chart.defaults.font.family = '"Source Sans", system-ui, sans-serif';
  Chart.defaults.font.size = 13;
  Chart.defaults.color = "#55636f";
  Chart.defaults.borderColor = "#e8ecf1";
  Chart.defaults.locale = language;

  function datasets(spec, series, index) {
    const colour = spec.palette[(series.colour ?? index) % spec.palette.length];
    const points = (values) =>
      values.map((value, at) => {
        let y = spec.y_scale === "log" && value <= 0 ? null : value;
        if (spec.y_scale === "weibull") y = onPaper(value);
        return spec.x_scale === "category" ? y : { x: (series.x ?? spec.x)[at], y };
      });
    const dotted = series.shape === "points" || (series.shape === "line" && series.values.length <= 40);
    const main = {
      label: series.name,
      data: points(series.values),
      series: index,
      hidden: series.hidden,
      borderColor: colour,
      backgroundColor: colour,
      borderWidth: spec.kind === "line" ? 2 : 0,
      borderDash: series.dashed ? [6, 4] : [],
      showLine: series.shape !== "points",
      stepped: series.shape === "steps",
      pointRadius: dotted ? 2.5 : 0,
      pointHitRadius: 8,
      maxBarThickness: 56,
      clip: 6,
    };
    if (!series.low || spec.kind !== "line") return [main];
    const edge = { ...main, isBand: true, borderWidth: 0, pointRadius: 0, pointHitRadius: 0, pointHoverRadius: 0, backgroundColor: `${colour}24`, order: 1 };
    return [main, { ...edge, data: points(series.low) }, { ...edge, data: points(series.high), fill: "-1" }];
  }

  function axis(scale, title, format) {
    const shown = { title: { display: Boolean(title), text: title } };
    if (scale === "category") return { ...shown, grid: { display: false }, ticks: { maxRotation: 45, autoSkipPadding: 10 } };
    if (scale === "linear") return { ...shown, type: "linear", ticks: { callback: (value) => format(value), maxTicksLimit: 8 } };
    // Label the powers of ten alone, wherever the range holds enough of them.
    const afterBuildTicks = (built) => {
      const powers = built.ticks.filter(({ value }) => Math.abs(Math.log10(value) - Math.round(Math.log10(value))) < 1e-9);
      if (powers.length > 1) built.ticks = powers;
    };
    return { ...shown, type: "logarithmic", afterBuildTicks, ticks: { callback: (value) => format(value) } };
  }

  // The sheet holds the plotted points. Lines and bands may run off it.
  function paperAxis(spec, format) {
    const shares = spec.series.filter(({ shape }) => shape === "points").flatMap(({ values }) => values);
    const least = PAPER_SHARES.findLast((share) => share < Math.min(...shares)) ?? PAPER_SHARES[0];
    const shown = PAPER_SHARES.filter((share) => share >= least);
    return {
      type: "linear",
      title: { display: Boolean(spec.y_title), text: spec.y_title },
      min: onPaper(least),
      max: onPaper(shown.at(-1)),
      afterBuildTicks: (built) => { built.ticks = shown.map((share) => ({ value: onPaper(share) })); },
      ticks: { callback: (height) => format(offPaper(height)) },
    };
  }

  // A line's entry is a piece of that line, dashes included. Bars keep their square, and points get dots.
  function legendEntries(spec, chart) {
    return Chart.defaults.plugins.legend.labels.generateLabels(chart).flatMap((item) => {
      const set = chart.data.datasets[item.datasetIndex];
      if (set.isBand) return [];
      if (spec.kind !== "line") return [{ ...item, lineWidth: 0 }];
      const look = set.showLine ? { pointStyle: "line", lineWidth: 2.5, lineDash: set.borderDash } : { pointStyle: "line", lineWidth: 7, lineCap: "round", lineDash: [0.1, 10.9] };
      return [{ ...item, ...look }];
    });
  }

  function draw(figure) {
    const canvas = figure.querySelector("canvas");
    if (Chart.getChart(canvas)) return;
    const spec = JSON.parse(figure.querySelector("script").textContent);
    const format = formatter(spec.style);
    const stacked = spec.kind === "stacked";
    const linkAt = (chart, elements) => {
      const element = elements.find(({ datasetIndex }) => !chart.data.datasets[datasetIndex].isBand);
      return element && spec.series[chart.data.datasets[element.datasetIndex].series].links?.[element.index];
    };
    const label = ({ dataset, dataIndex, parsed }) => {
      const { low, high } = spec.series[dataset.series];
      const band = low?.[dataIndex] == null ? "" : ` (${format(low[dataIndex])} – ${format(high[dataIndex])})`;
      return `${dataset.label}: ${format(spec.y_scale === "weibull" ? offPaper(parsed.y) : parsed.y)}${band}`;
    };
    const toggle = (_event, item, { chart }) => {
      const chosen = chart.data.datasets[item.datasetIndex].series;
      chart.data.datasets.forEach((set, at) => set.series === chosen && chart.setDatasetVisibility(at, item.hidden));
      chart.update();
    };
    const y = spec.y_scale === "weibull" ? paperAxis(spec, format) : { ...axis(spec.y_scale, spec.y_title, format), stacked };
    if (spec.style === "percent" && spec.y_scale !== "weibull") y.afterDataLimits = (scale) => { if (scale.max > 1 && scale.max < 1.1) scale.max = 1; };
    const drawn = new Chart(canvas, {
      type: spec.kind === "line" ? "line" : "bar",
      data: { labels: spec.x_scale === "category" ? spec.x : undefined, datasets: spec.series.flatMap((series, index) => datasets(spec, series, index)) },
      options: {
        animation: false,
        maintainAspectRatio: false,
        scales: { x: { ...axis(spec.x_scale, spec.x_title, formatter("number")), stacked }, y },
        onHover: (_event, elements, chart) => { canvas.style.cursor = linkAt(chart, elements) ? "pointer" : ""; },
        onClick: (_event, elements, chart) => { const link = linkAt(chart, elements); if (link) location.assign(link); },
        plugins: {
          legend: {
            display: spec.series.length > 1,
            position: "bottom",
            onClick: toggle,
            labels: { boxWidth: 10, boxHeight: 10, usePointStyle: spec.kind === "line", pointStyleWidth: spec.kind === "line" ? 26 : undefined, generateLabels: (chart) => legendEntries(spec, chart) },
          },
          tooltip: { filter: ({ dataset }) => !dataset.isBand, callbacks: { label } },
        },
      },
    });
    // A legend of many rows would otherwise take its room from the plot.
    const beyond = drawn.legend.height - TWO_LEGEND_ROWS;
    if (beyond > 0) canvas.parentElement.style.height = `${drawn.height + beyond}px`;
  }

  const drawAll = () => document.querySelectorAll("figure.chart").forEach(draw);
  document.fonts.ready.then(drawAll);
  document.addEventListener("htmx:afterSettle", drawAll);
})();
