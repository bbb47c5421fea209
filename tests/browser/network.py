"""A bad network between a page and its server, played inside the page, so that it needs no waiting test."""

# It goes beneath the page's own `fetch`. A rule's `match` is looked for in the address and the body, and its
# `answer` in the reply. An answer that it `holds` has been carried out, and arrives on `release`.
_NETWORK = """(() => {
    const send = window.fetch.bind(window);
    const network = (window.network = { rules: [], held: [], hits: 0 });
    window.fetch = async (address, options = {}) => {
        const sent = `${address} ${typeof options.body === "string" ? options.body : ""}`;
        const rule = network.rules.find(({ match, times }) => times > 0 && sent.includes(match));
        if (!rule) return send(address, options);
        const hit = () => (rule.times--, network.hits++);
        if (rule.act === "cut") throw (hit(), new TypeError("Failed to fetch"));
        const response = await send(address, options);
        if (!(await response.clone().text()).includes(rule.answer)) return response;
        hit();
        if (rule.act === "lose") throw new TypeError("Failed to fetch");
        await new Promise((go) => (rule.act === "hold" ? network.held.push(go) : setTimeout(go, rule.ms)));
        return response;
    };
})()"""
CALLBACK = "_dash-update-component"
ALWAYS = 10**6


class Network:
    """Make it before the page is loaded. Each rule replaces the one before."""

    def __init__(self, page):
        self._page = page
        page.add_init_script(_NETWORK)

    def _rule(self, act, match, times, answer="", **more):
        rule = {"act": act, "match": match, "times": times, "answer": answer} | more
        self._page.evaluate("(rule) => Object.assign(network, { rules: [rule], hits: 0 })", rule)

    def cut(self):
        self._rule("cut", "", ALWAYS)

    def lose(self, match=CALLBACK, *, answer="", times=1):
        self._rule("lose", match, times, answer)

    def hold(self, match=CALLBACK, *, answer="", times=ALWAYS):
        self._rule("hold", match, times, answer)

    def delay(self, match, ms):
        self._rule("delay", match, ALWAYS, ms=ms)

    def await_hit(self, count=1):
        self._page.wait_for_function("(count) => network.hits >= count", arg=count)

    def mend(self):
        self._page.evaluate("() => { network.rules = []; network.held.splice(0).forEach((go) => go()) }")
