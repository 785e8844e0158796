"""Using the real app as a visitor would."""

from contextlib import suppress

from playwright.sync_api import expect

from benchmarks.browser import guarded_page

# During a rerun Streamlit may hold on to the element that is being replaced.
CURRENT = ":not([data-retained=true])"


class Tab:
    def __init__(self, browser, address):
        self.address, self.outside = address, []
        self.page = guarded_page(browser, address, self.outside)
        self.finding = self.page.locator(".st-key-finding p")

    @property
    def path(self):
        return self.page.url.removeprefix(f"{self.address}/")

    def settled(self):
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")

    def go(self, title):
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
        expect(self.page.locator("h1")).to_have_text(title)

    def sees(self, text):
        expect(self.page.get_by_test_id("stMain")).to_contain_text(text)
        self.settled()

    def control(self, name):
        return self.page.locator(f'[class*="st-key-{name}_on_"]{CURRENT}')

    def plot(self, name):
        return self.page.locator(f".st-key-plot_{name}{CURRENT}")

    def upload(self, kind, file):
        self.page.locator(f'[class*="st-key-upload_{kind}"] input[type=file]').set_input_files(file)

    def pin(self, key):
        self.settled()
        self.page.locator(f".st-key-pin_{key}{CURRENT} button").click()
        expect(self.page.get_by_test_id("stToast").last).to_contain_text("Pinned")

    def works_on(self, title):
        expect(self.page.get_by_test_id("stSidebar")).to_contain_text(title)
        self.settled()

    def download(self, button, folder):
        with self.page.expect_download() as waiting:
            button.click()
        waiting.value.save_as(path := folder / waiting.value.suggested_filename)
        return path

    def export(self, key, suffix, folder):
        self.settled()
        self.page.locator(f".st-key-downloads_{key}{CURRENT} button").first.click()
        path = self.download(button := self.page.locator(f".st-key-download_{key}_{suffix} button"), folder)
        self.page.keyboard.press("Escape")
        expect(button).to_be_hidden()
        return path

    def type_number(self, label, text):
        field = self.page.get_by_role("spinbutton", name=label, exact=True)
        field.fill(text)
        field.press("Enter")

    def choose(self, name, option):
        field, entry = (
            self.control(name).get_by_role("combobox"),
            self.page.get_by_role("option", name=option).first,
        )

        def search(timeout):
            field.click()
            field.fill(option)
            expect(entry).to_be_visible(timeout=timeout)

        self.gesture(search)
        entry.click()

    def click_on(self, mark, *, until):
        """Plotly takes clicks on a layer above its marks, and only on the one that it shows a label for."""
        label = mark.locator("xpath=ancestor::*[contains(@class, 'js-plotly-plot')]").locator(".hovertext")

        def click(timeout):
            self.page.mouse.move(0, 0)
            mark.hover(force=True)
            expect(label.first).to_be_attached(timeout=timeout)
            mark.click(force=True)
            expect(self.page.get_by_test_id("stMain")).to_contain_text(until, timeout=timeout)

        self.gesture(click)
        self.settled()

    def gesture(self, attempt):
        """A chart that is still being laid out can move from under the mouse, and gives no sign of it."""
        for timeout in (10_000, 20_000):
            self.settled()
            with suppress(AssertionError):
                return attempt(timeout)
        return attempt(None)
