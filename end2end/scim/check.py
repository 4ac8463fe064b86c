"""Runs scim2-tester against the address and with the token that it is given, and prints each result as JSON."""

import json
import sys

from httpx2 import Client
from scim2_client.engines.httpx2 import SyncSCIMClient
from scim2_tester import check_server

address, token = sys.argv[1:]
http = Client(base_url=address, headers={"Authorization": f"Bearer {token}"}, trust_env=False, timeout=30)
results = check_server(SyncSCIMClient(http), seed=1)
json.dump([{"status": one.status.name, "title": one.title, "reason": one.reason} for one in results], sys.stdout)
