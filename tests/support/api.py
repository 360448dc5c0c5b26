"""A client of the API that holds every answer against the OpenAPI schema."""

import json
import re
from functools import cache
from uuid import uuid4

from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from jsonschema import Draft7Validator

from lab.actions.tokens import make_token
from lab.models import ApiToken


def secret_for(user, **fields):
    return make_token(user, ApiToken(**{"name": uuid4().hex, **fields}))


@cache
def schema():
    return Client().get("/api/v1/schema/").json()


def _strictly(node):
    """OpenAPI 3.0 as JSON Schema, in which a field that is not described is a fault."""
    if isinstance(node, list):
        return [_strictly(one) for one in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return _strictly(schema()["components"]["schemas"][node["$ref"].rpartition("/")[2]])
    strict = {key: _strictly(value) for key, value in node.items()}
    if "properties" in node:
        strict["additionalProperties"] = False
    return {"anyOf": [strict, {"type": "null"}]} if node.get("nullable") else strict


@cache
def _validator(template, method, status):
    described = schema()["paths"][template][method]["responses"][str(status)]
    return Draft7Validator(_strictly(described["content"]["application/json"]["schema"]))


def check_against_schema(method, path, response):
    plain = re.sub(r"/\d+/", "/{}/", path.partition("?")[0])
    for template, methods in schema()["paths"].items():
        if re.sub(r"{\w+}", "{}", template) == plain and method in methods:
            if response["Content-Type"] == "application/json":
                _validator(template, method, response.status_code).validate(response.json())
            else:
                assert response["Content-Type"] in methods[method]["responses"][str(response.status_code)]["content"]


class Api:
    def __init__(self, user=None, secret=None, **token):
        self.secret = secret or (user and secret_for(user, **token))
        self.client = Client(headers={"Authorization": f"Bearer {self.secret}"} if self.secret else {})

    def send(self, method, path, body=None, *, key=None, form=None, **headers):
        path = path if path.startswith("/") else f"/api/v1/{path}"
        kind, content = "application/json", body if isinstance(body, str | bytes) else json.dumps(body or {})
        if form is not None:
            kind, content = MULTIPART_CONTENT, encode_multipart(BOUNDARY, form)
        headers |= {} if key is None else {"Idempotency-Key": key}
        response = self.client.generic(method.upper(), path, "" if method == "get" else content, kind, headers=headers)
        check_against_schema(method, path, response)
        return response

    def _succeeds(self, method, path, body=None, **options):
        response = self.send(method, path, body, **options)
        assert response.status_code in (200, 201, 202), response.text
        return response.json() if response["Content-Type"] == "application/json" else response.content

    def get(self, path):
        return self._succeeds("get", path)

    def post(self, path, body=None, **options):
        return self._succeeds("post", path, body, **options)

    def patch(self, path, body):
        return self._succeeds("patch", path, body)

    def ids(self, path):
        return [one["id"] for one in self.get(path)["results"]]

    def error(self, status, method, path, body=None, **options):
        response = self.send(method, path, body, **options)
        assert response.status_code == status, response.text
        return response.json()

    def faults(self, method, path, body=None, **options):
        """The paths of the fields at fault."""
        return set(self.error(400, method, path, body, **options)["fields"])
