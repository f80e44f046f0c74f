"""One browser tab on the review page, in the window of a small laptop."""

from contextlib import contextmanager

WINDOW = {"width": 1366, "height": 657}
_A_LOOK = 600  # milliseconds for which a person looks at a new question
_UNTIL_LOADED = """() => new Promise((done) => {
    const check = () => (!document.body.ariaBusy || document.querySelector("[aria-disabled]")) && done();
    new MutationObserver(check).observe(document.body, { attributes: true, subtree: true });
    check();
})"""
_FITS = """(selectors) => document.documentElement.scrollWidth <= innerWidth && selectors.every((one) => {
    const part = document.querySelector(one);
    const { left, right, top, bottom } = part.getBoundingClientRect();
    const isOnTop = (y) => part.contains(document.elementFromPoint((left + right) / 2, y));
    return right <= innerWidth && isOnTop(top + 2) && isOnTop(bottom - 2);
})"""


@contextmanager
def watched_context(browser, address):
    """Fails on a script's error, a breach of the page's policy, or a request to another place.

    Its clock can be put forward, so that no test waits for the pause before a verdict.
    """
    faults = []
    own = (address.partition("?")[0], "file:")
    with browser.new_context(viewport=WINDOW) as context:
        context.clock.install()
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("console", lambda message: "Policy" in message.text and faults.append(message.text))
        context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        yield context
    assert not faults


class Tab:
    """Each step returns when the page is ready for the next."""

    def __init__(self, context, address):
        self.page = context.new_page()
        self.origin = address.partition("/?")[0]
        self.page.goto(address)
        self.look()

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def open(self, path):
        # A tab in the background is drawn once a second, and each click waits for that.
        self.page.bring_to_front()
        self.page.goto(self.origin + path)
        self.look()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.look()

    def click(self, name):
        self.page.bring_to_front()
        self.page.get_by_role("button", name=name).first.click()
        self.look()

    def search(self, text):
        self.page.keyboard.press("/")
        self.page.keyboard.type(text)
        self.press("Enter")

    def wait_until_loaded(self):
        self.page.evaluate(_UNTIL_LOADED)

    def look(self):
        self.wait_until_loaded()
        if self["[aria-disabled]"].count():
            self.page.clock.fast_forward(_A_LOOK)

    def fits_the_window(self, *selectors):
        """Nothing needs scrolling sideways, and these parts can be seen whole, with nothing on top."""
        return self.page.evaluate(_FITS, selectors)
