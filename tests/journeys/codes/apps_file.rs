//! The apps file, through `mailproof apps` and `mailproof serve --apps`.

use std::path::Path;

use mailproof_tests::*;

use super::steps::*;

const DEFAULT_ROW: &str = "default\t\t\t\n";
const SHOP_ROW: &str = "shop\tExample Shop\thttps://shop.example.com\thttps://shop.example.com/hooks/mailproof\n";

/// Runs a command in `folder`, on the stack in its `data`.
async fn run(folder: &Path, arguments: &[&str]) -> Output {
    let mut command = mailproof();
    command.current_dir(folder).env("SHOP_WEBHOOK_SECRET", Receiver::WEBHOOK_SECRET).env("WEAK_SECRET", "hunter2");
    Output::of(command.args(arguments).args(["--data", "data"])).await
}

async fn apply(folder: &Path, contents: impl AsRef<[u8]>, options: &[&str]) -> Output {
    std::fs::write(folder.join("apps.toml"), contents).unwrap();
    run(folder, &[&["apps", "apply", "apps.toml"], options].concat()).await
}

async fn list(folder: &Path) -> String {
    run(folder, &["apps", "list"]).await.success()
}

#[tokio::test]
async fn apply_updates_a_running_stack_and_removes_other_apps_only_with_prune() {
    let app = TestApp::start().await;
    let folder = app.folder.path();
    let register = async || app.post("/v2/app-registrations", json!({"project": "shop", "email": ANN})).await.status;
    assert_eq!((list(folder).await.as_str(), register().await), (DEFAULT_ROW, 404));

    assert_eq!(apply(folder, SHOP, &[]).await.success(), "stored shop\n");
    assert_eq!(apply(folder, "[[app]]\nid = 'blog'", &[]).await.success(), "stored blog\n");

    assert_eq!((list(folder).await, register().await), (format!("{DEFAULT_ROW}blog\t\t\t\n{SHOP_ROW}"), 200));
    assert!(!json!(app.dump().await).to_string().contains(&Receiver::WEBHOOK_SECRET[6..]));
    let many: String = (0..49).map(|n| format!("[[app]]\nid = 'app{n}'\n")).collect();
    app.expect_no_change(async {
        assert!(apply(folder, "# nothing\n", &["--prune"]).await.failure().contains("has no [[app]]"));
        assert!(apply(folder, &many, &[]).await.failure().contains("50 apps, and this would make 51"));
        let half_good = "[[app]]\nid = 'new'\n[[app]]\nid = 'not an id'";
        assert!(apply(folder, half_good, &["--prune"]).await.failure().contains("line 4"));
    })
    .await;

    let pruned = apply(folder, "[[app]]\nid = 'blog'\nname = 'Blog'", &["--prune"]).await.success();

    assert_eq!(pruned, "stored blog\nremoved shop\n");
    assert_eq!((list(folder).await, register().await), (format!("{DEFAULT_ROW}blog\tBlog\t\t\n"), 404));
}

#[tokio::test]
async fn each_kind_of_mistake_is_reported_with_its_line_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let flow = "[[app.flow]]\nname = 'standard'\nversion = '1'\n";
    let hook = |url: &str, secret: &str| format!("[[app.webhook]]\nurl = '{url}'\nsecret_env = '{secret}'\n");
    let good_hook = |url: &str| hook(url, "SHOP_WEBHOOK_SECRET");
    // Each follows the two lines that begin a good app.
    let cases: [(&str, usize, &str); 35] = [
        ("name = 'Shop", 3, "string"),
        ("name = “Shop”", 3, "quoted"),
        ("name =\u{A0}'Shop'", 3, "U+00A0"),
        ("```", 3, "Markdown"),
        ("[[app]]\nid = 'shop.'", 4, "not end with a dot"),
        ("id = 'again'", 3, "duplicate key"),
        ("nmae = 'Shop'", 3, "unknown field `nmae`"),
        ("demo_code = 424242", 3, "double quotes"),
        ("login_client = 'yes'", 3, "true or false"),
        ("link_origins = 'https://example.com'", 3, "in brackets"),
        ("[app.flow]\nname = 'standard'", 3, "double brackets"),
        ("\n[[app]]\nname = 'No id'", 4, "missing field `id`"),
        ("[[app]]\nid = 'shop'", 4, "twice"),
        ("[[app]]\nid = 'mailproof:access'", 4, "id: "),
        ("name = ''", 3, "name: "),
        ("color = 'red'", 3, "color: "),
        ("sender = 'nobody'", 3, "sender: "),
        ("logo_url = 'logo.png'", 3, "logo_url: "),
        ("templates = 'nowhere'", 3, "templates: "),
        ("link_origins = [\n'https://example.com',\n'https://example.com/path']", 5, "no path"),
        ("verify_email_url = 'myapp://confirm'", 3, "https://"),
        ("continue_url = 'javascript:alert(1)'", 3, "cannot be linked to"),
        ("default_flow_version = '7'", 3, "no such flow"),
        ("demo_code = '424242'", 3, "needs demo_addresses"),
        ("demo_addresses = ['a@example.com']\ndemo_code = '012345'", 4, "six digits"),
        ("demo_code = '424242'\ndemo_addresses = ['nobody']", 4, "demo_addresses: "),
        (&flow.replace("'1'", "'HEAD'"), 5, "HEAD"),
        (&flow.repeat(2), 7, "twice"),
        (&format!("{flow}locales = ['en_US']"), 6, "language tag"),
        (&format!("{flow}locales = []"), 4, "no locales"),
        (&good_hook("http://example.com/"), 4, "https://"),
        (&["https://example.com/", "https://EXAMPLE.com"].map(good_hook).concat(), 7, "twice"),
        (&hook("https://example.com/", "UNSET_SECRET"), 5, "UNSET_SECRET is not set"),
        (&hook("https://example.com/", "WEAK_SECRET"), 5, "WEAK_SECRET: "),
        (&hook("https://example.com/", "whsec_hunter2"), 5, "not the secret itself"),
    ];
    for (text, line, cause) in cases {
        let complaint = apply(folder.path(), format!("[[app]]\nid = 'shop'\n{text}\n"), &[]).await.failure();
        assert!(complaint.starts_with(&format!("error: apps.toml, line {line}: ")), "{text}: {complaint}");
        assert!(complaint.contains(cause) && !complaint.contains("hunter2"), "{text}: {complaint}");
    }

    let several = "[[app]]\ncolor = 'red'\nid = ''\ndemo_code = '424242'";
    let complaint = apply(folder.path(), several, &[]).await.failure();
    let lines: Vec<&str> = complaint.split("line ").skip(1).map(|rest| &rest[..1]).collect();
    assert_eq!(lines, ["2", "3", "4"]);
    assert!(!folder.path().join("data").exists());
}

#[tokio::test]
async fn a_file_in_another_encoding_is_read_correctly_or_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| SHOP.replace("Example Shop", name);
    let windows = |name: &str| format!("\u{FEFF}{}", file(name).replace('\n', "\r\n"));
    let readable = [
        ("Café 1", windows("Café 1").into_bytes()),
        ("Café 2", utf16(&windows("Café 2"), u16::to_le_bytes)),
        ("Café 3", utf16(&windows("Café 3"), u16::to_be_bytes)),
        ("Café 4", file("Café 4").replace('\n', "\r").into_bytes()),
    ];
    for (name, bytes) in readable {
        apply(folder.path(), bytes, &[]).await.success();
        assert_eq!(list(folder.path()).await, format!("{DEFAULT_ROW}{}", SHOP_ROW.replace("Example Shop", name)));
    }

    let unreadable = [
        (b"[[app]]\r\nid = 'shop'\r\nname = 'Caf\xE9'".to_vec(), "line 3: this is not UTF-8"),
        (utf16(SHOP, u16::to_le_bytes), "line 1: this is not UTF-8"),
        (utf16(&windows(""), u16::to_le_bytes), "line 3: name: "),
    ];
    for (bytes, cause) in unreadable {
        let complaint = apply(folder.path(), bytes, &[]).await.failure();
        assert!(complaint.contains(cause), "{complaint}");
    }
}

#[tokio::test]
async fn serve_applies_its_file_first_and_does_not_start_on_a_mistake() {
    let folder = tempfile::tempdir().unwrap();
    let (file, serve) = (folder.path().join("apps.toml"), ["serve", "--port", "0", "--apps", "apps.toml"]);
    std::fs::write(&file, "[[app]]\nid = 'blog'\ncolor = 'red'").unwrap();
    assert!(run(folder.path(), &serve).await.failure().contains("apps.toml, line 3: color"));
    assert_eq!(list(folder.path()).await, DEFAULT_ROW);
    std::fs::write(&file, "[[app]]\nid = 'blog'").unwrap();

    let served = Served::start(mailproof().args(serve).args(["--data", "data"]), folder.path()).await;

    served.post("/v2/app-registrations", json!({"project": "blog", "email": ANN})).await.expect(200);
}
