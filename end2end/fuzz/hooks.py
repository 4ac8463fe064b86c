"""Signs Schemathesis in to the demo, and points most of its requests at things that exist there."""

import json
import os
import re
import zlib
from pathlib import Path

import requests
import schemathesis

PRINTED = Path(os.environ["FUZZ_DEMO"]).read_text()
API = re.search(r"http://127\.0\.0\.1:\d+", PRINTED)[0] + "/api/v1"
# The demo is filled once, but this module is loaded for each pass, and earlier passes rename things.
FOUND = Path(os.environ["FUZZ_DEMO"]).with_name(os.environ["FUZZ_AS"] + ".json")


def look_around():
    owner = requests.Session()
    password = re.search(r"password (\S+)", PRINTED)[1]
    owner.post(f"{API}/auth/login", json={"email": "ada@example.com", "password": password}).raise_for_status()

    def find(path, field="id", **wanted):
        items = owner.get(f"{API}/{path}").json()["items"]
        return next(item[field] for item in items if wanted.items() <= item.items())

    ws = find("workspaces")
    project = find(f"workspaces/{ws}/projects", slug="trail-app")
    task = find(f"projects/{project}/tasks", number=3)
    agent = owner.post(f"{API}/workspaces/{ws}/agents", json={"display_name": "Target"}).json()
    ids = {
        "ws": ws,
        "project": project,
        "task": task,
        "agent": agent["id"],
        "token_id": agent["token_id"],
        "member": find(f"workspaces/{ws}/members", email="emil@example.com"),
        "comment": find(f"tasks/{task}/comments"),
        "key": find(f"projects/{project}/knowledge", "key"),
        "role": "auditor",
        "rule": find(f"projects/{project}/rate-limits"),
        **{name: find(f"workspaces/{ws}/{name}s") for name in ["team", "invitation"]},
        **{name: find(f"projects/{project}/{name}s") for name in ["goal", "label", "schedule", "trigger"]},
    }
    # The rate limit is moved to the demo's agent, or it would refuse most of the fuzzer's requests.
    owner.patch(f"{API}/projects/{project}/rate-limits/{ids['rule']}", json={"member_id": agent["id"]}).raise_for_status()
    # The fuzzer's agent is an admin, so that it reaches nearly all that an agent can.
    caller = owner.post(f"{API}/workspaces/{ws}/agents", json={"display_name": "Fuzzer", "role": "admin"}).json()
    headers = {
        "owner": {"Cookie": f"muster_session={owner.cookies['muster_session']}"},
        "agent": {"Authorization": f"Bearer {caller['token']}"},
    }
    return {"ids": ids, "headers": headers[os.environ["FUZZ_AS"]]}


if not FOUND.exists():
    FOUND.write_text(json.dumps(look_around()))
IDS, HEADERS = json.loads(FOUND.read_text()).values()


@schemathesis.hook
def before_call(ctx, case, kwargs):
    case.headers.update(HEADERS)
    ids = {**IDS, "member": IDS["agent"]} if "/agents/" in case.path else IDS
    # One request in eight keeps the path that was made up for it.
    if zlib.crc32(ascii((case.path_parameters, case.query, case.body)).encode()) % 8:
        case.path_parameters.update({name: ids[name] for name in case.path_parameters if name in ids})
    # A wait that is valid would only slow the run down.
    for part in (case.query, case.body):
        if isinstance(part, dict) and str(part.get("wait")).isdecimal() and int(part["wait"]) <= 60:
            part["wait"] = 0


@schemathesis.hook
def after_call(ctx, case, response):
    with FOUND.with_name("answers.txt").open("a") as answers:
        print(response.status_code, case.operation.label, file=answers)
