"""The console in headless Chromium."""
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from .processes import wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--window-size=1200,900",
         "--force-prefers-reduced-motion", "--disable-smooth-scrolling",
         "--disable-extensions", "--disable-software-rasterizer",
         # Pages of Chromium's own, which it would build at each start.
         "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


class Browser:
    """Elements are named by CSS selectors. Downloads land in `folder`."""

    def __init__(self, folder):
        self.folder = folder
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [*FLAGS, f"--user-data-dir={folder}/profile"]:
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # Chromium does not start as root without it
        blank_start = {"session.restore_on_startup": 4, "session.startup_urls": ["about:blank"]}
        options.add_experimental_option("prefs", {"download.default_directory": str(folder), **blank_start})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)

    def open(self, mediator, page):
        self.driver.get(f"{mediator.url}/#{page}")
        self.wait_for("#health", "up")

    def leave(self):
        """Fails if a script threw, or the content security policy refused something."""
        self.driver.execute_script("sessionStorage.clear()")
        self.driver.get("about:blank")
        faults = [entry for entry in self.driver.get_log("browser")
                  if entry["level"] == "SEVERE" and entry["source"] != "network"]
        assert not faults

    def texts(self, selector):
        """The text of each match that is shown, read in one step since the page keeps changing."""
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())"
            ".map(e => e.textContent)", selector)

    def wait_for(self, selector, text=""):
        wait_until(lambda: any(text in found for found in self.texts(selector)), f"{text!r} in {selector}")

    def wait_for_none(self, selector):
        wait_until(lambda: not self.texts(selector), f"{selector} to go")

    def find(self, selector):
        self.wait_for(selector)
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def click(self, selector):
        self.find(selector).click()

    def press(self, *keys):
        """Types into whatever has the focus."""
        self.driver.switch_to.active_element.send_keys(*keys)

    def submit(self, **fields):
        """Fills in the open dialog, and presses Enter."""
        for name, value in fields.items():
            field = self.find(f"dialog[open] [name={name}]")
            field.clear()
            field.send_keys(value)
        self.find("dialog[open] .actions button:last-child").send_keys(Keys.ENTER)

    def run(self, query):
        self.driver.execute_script("const editor = document.querySelector('.CodeMirror').CodeMirror;"
                                   "editor.setValue(arguments[0]); editor.focus()", query)
        self.press(Keys.CONTROL, Keys.ENTER)
