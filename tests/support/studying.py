"""Fills in study editors as a browser would, and runs their jobs."""

from html.parser import HTMLParser

from analytics.studies.models import Study
from records.common.jobs.models import Job
from records.common.jobs.running import run_job


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found, self.templates, self.select, self.area = {}, 0, None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.templates += tag == "template"
        if self.templates:
            return
        if tag == "input" and attrs.get("type") == "checkbox":
            self.found |= {attrs["name"]: "on"} if "checked" in attrs else {}
        elif tag == "input" and attrs.get("type") != "file":
            self.found[attrs["name"]] = attrs.get("value", "")
        elif tag == "select":
            self.select = attrs["name"]
        elif tag == "option" and ("selected" in attrs or self.select not in self.found):
            self.found[self.select] = attrs["value"]
        elif tag == "textarea":
            self.area = attrs["name"]
            self.found[self.area] = ""

    def handle_data(self, data):
        if self.area:
            self.found[self.area] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        self.templates -= tag == "template"
        self.area = None


def form_of(response):
    """What the editor in a response would send."""
    parser = _Fields()
    parser.feed(response.text[response.text.index('class="study-editor"') :])
    return parser.found


def faults_of(response):
    return {fault.place: fault.message for fault in response.context["faults"]}


def run_jobs():
    for job in Job.objects.filter(name="study", state="waiting").order_by("id"):
        run_job(job.pk)


def saved(response):
    """The study to which a save led, once its job has run."""
    assert response.status_code == 302, faults_of(response)
    run_jobs()
    return Study.objects.get(pk=response.url.split("/")[-2])


def post(client, kind, inputs):
    """The API's response to a new study, read again once its job has run."""
    response = client.post("/api/v1/studies/", {"kind": kind, "name": "A study", "inputs": inputs})
    run_jobs()
    return client.get(f"/api/v1/studies/{response.json()['id']}/") if response.status_code == 201 else response


def answer_to(client, kind, inputs):
    found = post(client, kind, inputs).json()
    assert found.get("state") == "ready", found
    return found["answer"]


def refusal_of(client, kind, inputs):
    """The field and the message with which a study is turned down before it is stored."""
    before = Study.objects.count()
    (error,) = post(client, kind, inputs).json()["errors"]
    assert Study.objects.count() == before
    return error["field"].removeprefix("inputs."), error["message"]
