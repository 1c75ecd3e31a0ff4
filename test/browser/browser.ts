import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";

const { chromium } = createRequire(import.meta.url)("playwright-core");

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!found) throw new Error("These tests need Chromium: put it on PATH, or set CHROMIUM to its file.");
  return found;
}

/** One tab for the tests of a file. A test fails on any console error, policy violation or request to another host. */
export function useBrowser(app) {
  let browser;
  const faults = [];
  const statuses = [];
  const tab = {
    page: undefined,
    /** The error statuses that this test provokes, in order. Chromium logs each as a console error. */
    expectedStatuses: [],

    field: (label, within = tab.page) => within.getByLabel(label, { exact: true }),
    /** An earlier "Saved." stays for seconds, and must not be taken for this button's. */
    async press(name, within = tab.page) {
      await tab.page.evaluate(() => document.getElementById("toasts")?.replaceChildren());
      await within.getByRole("button", { name, exact: true }).click();
    },
    follow: (name) => tab.page.getByRole("link", { name, exact: true }).click(),
    see: (text) => tab.page.getByText(text).first().waitFor(),

    async fill(values, within = tab.page) {
      for (const [label, value] of Object.entries(values)) await tab.field(label, within).fill(value);
    },

    /** By way of another page, so that this one starts afresh. */
    async open(route) {
      await tab.page.goto(`${app.url}/console#/nowhere`);
      await tab.see("No such page");
      await tab.page.goto(`${app.url}/console#/${route}`);
    },

    /** The text of one column of the table. */
    column: (number) => tab.page.locator(`main tbody td:nth-child(${number})`).allInnerTexts(),

    /** The text that a screen reader gives with a field that is wrong. */
    async problemOf(label) {
      const field = tab.field(label).and(tab.page.locator("[aria-invalid=true]"));
      return tab.page.locator(`[id="${await field.getAttribute("aria-describedby")}"]`).innerText();
    },
  };

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
    tab.page = await browser.newPage({
      viewport: { width: 1280, height: 800 },
      timezoneId: "Europe/Berlin",
      locale: "en-GB",
    });
    tab.page.on("pageerror", (error) => faults.push(String(error)));
    tab.page.on("request", (request) => request.url().startsWith(`${app.url}/`) || faults.push(request.url()));
    tab.page.on("console", (message) => {
      if (message.type() !== "error") return;
      const status = /^Failed to load resource: the server responded with a status of (\d+)/.exec(message.text())?.[1];
      if (status) statuses.push(Number(status));
      else faults.push(message.text());
    });
  });

  afterEach(() => {
    const [seen, expected] = [
      { faults: faults.splice(0), statuses: statuses.splice(0) },
      tab.expectedStatuses.splice(0),
    ];
    expect(seen).toEqual({ faults: [], statuses: expected });
  });

  afterAll(() => browser?.close());
  return tab;
}
