"""A learner's browser without the browser: the requests that the Simulator page makes, over HTTP."""

import http.client
import json
import secrets
import time

BROWSER = {"User-Agent": "Mozilla/5.0"}


def spare_connections(port, count=5):
    """Those that a browser opens to load a page, and then keeps."""
    connections = [http.client.HTTPConnection("127.0.0.1", port, timeout=120) for _ in range(count)]
    for connection in connections:
        connection.request("GET", "/assets/icons/logo.svg", headers=BROWSER)
        connection.getresponse().read()
    return connections


class Learner:
    """`heard` is all that the server has answered, `places` what it has filled, and `waits` the seconds."""

    def __init__(self, port):
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        self._spare, self._turn = spare_connections(port), 0
        self._tab = {"id": "tab", "property": "data", "value": secrets.token_hex(16)}
        self.heard, self.waits, self.places, self.problems = [], [], {}, []
        self.view = {"ticket": 0, "serial": 0, "have": 0, "playing": True, "whole": False, "drawn": {}}
        self._callbacks = json.loads(self._fetch("GET", "/_dash-dependencies"))

    def _fetch(self, method, path, body=None):
        began = time.perf_counter()
        self._turn += 1
        turn = {"X-Profmon-Tab": self._tab["value"], "X-Profmon-Turn": f"1.{self._turn}"}
        headers = {"Content-Type": "application/json"} | turn
        self._connection.request(method, path, body and json.dumps(body), headers)
        response = self._connection.getresponse()
        text = response.read().decode()
        self.waits.append(time.perf_counter() - began)
        if response.status >= 400:
            self.problems.append(f"HTTP {response.status}")
        return text if response.status == 200 else "{}"

    def _call(self, trigger, inputs, state):
        """Run the server's callback whose first input has `trigger` in its id."""
        output, bare = next(
            (callback["output"], callback.get("no_output"))
            for callback in self._callbacks
            if trigger in callback["inputs"][0]["id"] and not callback["clientside_function"]
        )
        names = [] if bare else output.strip(".").split("...")
        outputs = [dict(zip(("id", "property"), name.split("."), strict=True)) for name in names]
        first = inputs[0][0] if isinstance(inputs[0], list) else inputs[0]
        name = json.dumps(first["id"], sort_keys=True, separators=(",", ":")).strip('"')
        body = {"output": output, "outputs": outputs[0] if len(outputs) == 1 else outputs}
        body |= {"inputs": inputs, "state": state, "changedPropIds": [f"{name}.{first['property']}"]}
        self.heard.append(self._fetch("POST", "/_dash-update-component", body))
        answer = json.loads(self.heard[-1])
        self.places |= answer.get("sideUpdate", {})
        notices = answer.get("sideUpdate", {}).get("notifications", {}).get("sendNotifications", [])
        self.problems += [notice["message"] for notice in notices if "color" in notice]
        return answer.get("response", {})

    def open(self, query=""):
        address = [_value("address", "pathname", "/simulator"), _value("address", "search", f"?{query}")]
        self._call("address", [*address, self._tab], [])
        self._call("simulator-opened", [_value("simulator-opened", "id", "simulator-opened")], [self._tab])
        self._await_limits()
        return self.tick(0)

    def _await_limits(self):
        while not self.places.get("limits-poll", {}).get("disabled", True):
            time.sleep(0.3)
            self._call("limits-poll", [_value("limits-poll", "n_intervals", 1)], [self._tab])

    def press(self, action, argument="", *, shift=(), guess=()):
        """`shift` and `guess` are the fields of those forms."""
        state = [self._tab]
        for form, fields in (("shift", dict(shift)), ("guess", dict(guess))):
            state += [[_value({"form": form, "field": key}, "value", v) for key, v in fields.items()], []]
        button = _value({"simulator": action, "argument": argument}, "n_clicks", 1)
        self._call('"simulator":["ALL"]', [[button]], state)
        self._await_limits()

    def tick(self, more=1, *, lose_answer=False):
        request = _value("simulator-request", "data", self.view | {"want": self.view["have"] + more})
        frame = (
            self._call("simulator-request", [request], [self._tab]).get("simulator-frame", {}).get("data", {})
        )
        if not lose_answer:
            self.view |= {key: frame[key] for key in ("serial", "have", "drawn") if key in frame}
        return frame

    def play_to(self, sample):
        while self.view["have"] < sample and not self.problems:
            self.tick(sample - self.view["have"])

    def text_of(self, place):
        return json.dumps(self.places[f"simulator-{place}"], ensure_ascii=False)

    def close(self):
        for connection in (self._connection, *self._spare):
            connection.close()


def _value(id, property, value):
    return {"id": id, "property": property, "value": value}
