FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/zsl \
    && /opt/zsl/bin/pip install --no-cache-dir -c /source/constraints.txt "/source[server]"

FROM python:3.11-slim
RUN useradd --system --uid 10001 --create-home zsl && install -d -o zsl -m 700 /data /backups
COPY --from=build /opt/zsl /opt/zsl
ENV PATH=/opt/zsl/bin:$PATH PYTHONUNBUFFERED=1 ZSL_HOME=/data ZSL_BACKUP_DIR=/backups
USER zsl
WORKDIR /data
VOLUME ["/data", "/backups"]
EXPOSE 8000
# Without DATABASE_URL, the web process sets its own database up as it starts, which may take a while after an upgrade.
CMD ["gunicorn", "zsl.wsgi", "--bind", "0.0.0.0:8000", "--threads", "6", "--timeout", "300"]
