"""Fifty users at once against a server that fleet.py has started, each pausing between requests as people do."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from statistics import quantiles

import requests

USERS, SECONDS, MEAN_PAUSE = 50, 60, 5.0
WRITING_SHARE = 0.2
READS = [
    "/api/v1/readiness/?device_type=SK-1",
    "/api/v1/events/?aircraft={tail}&since=2023-12-01",
    "/api/v1/devices/?aircraft={tail}",
    "/api/v1/devices/{device}/card/",
    "/api/v1/due/",
    "/api/v1/mission-board/",
    "/api/v1/search/?q={tail}",
]


def under_load(url: str, token: str) -> dict[str, float]:
    deadline = time.monotonic() + SECONDS

    def user(number: int) -> list[tuple[float, bool]]:
        rng, tail, done = random.Random(number), f"{601 + number:04}", []
        session = requests.Session()
        session.trust_env = False
        session.headers.update({"Authorization": f"Bearer {token}", "Connection": "close"})
        while (pause := rng.expovariate(1 / MEAN_PAUSE)) < deadline - time.monotonic():
            time.sleep(pause)
            start = time.perf_counter()
            if rng.random() < WRITING_SHARE:
                took_off = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(days=len(done))
                flight = {"kind": "flight", "aircraft": tail, "start": took_off.isoformat(), "hours": 1}
                answer = session.post(f"{url}/api/v1/events/", json=flight)
            else:
                answer = session.get(url + rng.choice(READS).format(tail=tail, device=rng.randint(1, 400)))
            done.append((time.perf_counter() - start, answer.ok))
        return done

    with ThreadPoolExecutor(USERS) as threads:
        answers = [answer for done in threads.map(user, range(USERS)) for answer in done]
    cuts = quantiles([took for took, _ in answers], n=20)
    return {"requests": len(answers), "errors": sum(not ok for _, ok in answers), "p50": cuts[9], "p95": cuts[18]}
