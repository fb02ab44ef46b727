//! Headless Chromium, which can resolve no name but localhost.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::path::Path;
use std::time::Duration;

use mailproof_tests::{Output, Process, Value, eventually, free_port, isolated, json};
use tempfile::TempDir;
use thirtyfour::RequestData;
use thirtyfour::common::command::FormatRequestData;
use thirtyfour::prelude::*;
use url::Url;

/// Set this to a folder, and each page that is audited is also saved there as four pictures.
const SCREENSHOTS: &str = "MAILPROOF_TEST_SCREENSHOTS";

const DESKTOP: (&str, u32, u32) = ("desktop", 1280, 800);
const PHONE: (&str, u32, u32) = ("phone", 360, 640);

/// The fields are dropped in order: the session, which closes the browser, goes before its driver.
pub struct Chromium {
    session: WebDriver,
    axe: String,
    _driver: Process,
    _folder: TempDir,
}

impl Deref for Chromium {
    type Target = WebDriver;

    fn deref(&self) -> &WebDriver {
        &self.session
    }
}

#[derive(Debug)]
struct DevToolsCommand(&'static str, Value);

impl FormatRequestData for DevToolsCommand {
    fn format_request(&self, session: &thirtyfour::SessionId) -> RequestData {
        RequestData::new(reqwest::Method::POST, format!("session/{session}/goog/cdp/execute"))
            .add_body(json!({"cmd": self.0, "params": self.1}))
    }
}

/// Importing the package would need Playwright, so Python is only asked where it is.
async fn read_axe() -> String {
    let locate =
        "import importlib.util as u; print(u.find_spec('axe_playwright_python').submodule_search_locations[0])";
    let package = Output::of(isolated("python3").args(["-c", locate])).await.success();
    std::fs::read_to_string(Path::new(package.trim()).join("axe.min.js")).unwrap()
}

impl Chromium {
    pub async fn start() -> Self {
        let (axe, folder, port) = (read_axe().await, TempDir::new().unwrap(), free_port());
        let mut command = isolated("chromedriver");
        command.arg(format!("--port={port}")).env("TMPDIR", folder.path());
        let mut driver = Process::start(&mut command, &folder.path().join("chromedriver.log"));
        driver.wait_for("started successfully").await;

        let mut wanted = DesiredCapabilities::chrome();
        for argument in [
            "--headless",
            // Chromium's sandbox does not start as root, which is what a CI container runs as.
            "--no-sandbox",
            "--disable-dev-shm-usage",
            "--disable-gpu",
            "--hide-scrollbars",
            "--accept-lang=en-US",
            "--no-proxy-server",
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
        ] {
            wanted.add_arg(argument).unwrap();
        }
        wanted.set("goog:loggingPrefs", json!({"browser": "ALL", "performance": "ALL"})).unwrap();
        // After a failure the session is closed while this runtime is blocked, when a pooled connection would hang.
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).pool_max_idle_per_host(0).build().unwrap();
        let session = WebDriver::builder(format!("http://127.0.0.1:{port}"), wanted).client(http).await.unwrap();
        session.set_script_timeout(Duration::from_secs(120)).await.unwrap();
        let browser = Self { session, axe, _driver: driver, _folder: folder };
        browser.look(DESKTOP, "light").await;
        browser
    }

    async fn dev_tools(&self, command: &'static str, parameters: Value) {
        self.cmd(DevToolsCommand(command, parameters)).await.unwrap();
    }

    pub async fn allow_scripts(&self, allowed: bool) {
        self.dev_tools("Emulation.setScriptExecutionDisabled", json!({"value": !allowed})).await;
    }

    /// Runs `source` in each page from now on, before the page's own script.
    pub async fn preload(&self, source: &str) {
        self.dev_tools("Page.addScriptToEvaluateOnNewDocument", json!({"source": source})).await;
    }

    async fn look(&self, (_, width, height): (&str, u32, u32), scheme: &str) {
        let screen = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.dev_tools("Emulation.setDeviceMetricsOverride", screen).await;
        let media = json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]});
        self.dev_tools("Emulation.setEmulatedMedia", media).await;
    }

    /// Waits until the first match of `selector` is visible and says `text`.
    pub async fn sees(&self, selector: &str, text: &str) -> WebElement {
        eventually(&format!("{selector} to say {text:?}"), || async {
            let element = self.find(By::Css(selector)).await.ok()?;
            (element.is_displayed().await.ok()? && element.text().await.ok()?.contains(text)).then_some(element)
        })
        .await
    }

    pub async fn click(&self, selector: &str) {
        self.sees(selector, "").await.click().await.unwrap();
    }

    pub async fn fill(&self, selector: &str, text: &str) {
        let input = self.sees(selector, "").await;
        input.clear().await.unwrap();
        input.send_keys(text).await.unwrap();
    }

    pub async fn value(&self, selector: &str) -> String {
        self.sees(selector, "").await.value().await.unwrap().unwrap()
    }

    /// Sideways scrolling, and whatever axe-core finds serious or critical.
    pub async fn faults(&self) -> Vec<String> {
        self.execute(format!("if (!window.axe) {{ {}\n }}", self.axe), Vec::new()).await.unwrap();
        self.execute_async(include_str!("audit.js"), Vec::new()).await.unwrap().convert().unwrap()
    }

    /// Fails if the page has faults, dark on a phone or light on a desktop.
    pub async fn audit(&self, name: &str) {
        for (screen, scheme) in [(PHONE, "dark"), (DESKTOP, "light")] {
            self.look(screen, scheme).await;
            assert_eq!(self.faults().await, [""; 0], "{name}, {scheme} on a {}", screen.0);
        }
        let Some(folder) = std::env::var_os(SCREENSHOTS) else { return };
        std::fs::create_dir_all(&folder).unwrap();
        for (screen, scheme) in [(PHONE, "dark"), (PHONE, "light"), (DESKTOP, "dark"), (DESKTOP, "light")] {
            self.look(screen, scheme).await;
            // A first picture lets the mail frames settle at their heights.
            self.screenshot_as_png().await.unwrap();
            // Chromium's own full-page capture shifts a right-to-left page, so the window grows to the page instead.
            let height = self.execute("return document.documentElement.scrollHeight", Vec::new()).await.unwrap();
            self.look((screen.0, screen.1, height.convert().unwrap()), scheme).await;
            self.screenshot(&Path::new(&folder).join(format!("{name}.{}.{scheme}.png", screen.0))).await.unwrap();
        }
        self.look(DESKTOP, "light").await;
    }

    /// Ends the session. Checks that the pages made requests to exactly these origins, with no CSP or script error.
    pub async fn finish(self, origins: &[&str]) {
        let mut asked = BTreeSet::new();
        for entry in self.get_log("performance").await.unwrap() {
            let event = &serde_json::from_str::<Value>(&entry.message).unwrap()["message"];
            if event["method"] == "Network.requestWillBeSent" {
                let url = Url::parse(event["params"]["request"]["url"].as_str().unwrap()).unwrap();
                // The browser's own blank tab and built-in images are not requests.
                if !matches!(url.scheme(), "data" | "about" | "chrome" | "chrome-untrusted") {
                    asked.insert(url.origin().ascii_serialization());
                }
            }
        }
        assert_eq!(asked, origins.iter().map(|origin| (*origin).to_owned()).collect());
        let mut complaints = self.browser_log().await.unwrap();
        // The console also lists each 4xx, and the journeys cause those on purpose.
        complaints.retain(|entry| entry.level == "SEVERE" && entry.source.as_deref() != Some("network"));
        assert!(complaints.is_empty(), "{complaints:#?}");
        self.session.quit().await.unwrap();
    }
}
