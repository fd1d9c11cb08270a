//! The web pages, in a headless browser.

use std::fs;
use std::process::Command;

use crate::support::{Scratch, deorder, skipped};

/// Loads the page at `path`, evaluates the JavaScript `body` in it, and gives what that returns.
fn in_browser(path: &str, body: &str, scratch: &Scratch) -> Option<String> {
    let page = fs::read_to_string(path).unwrap();
    assert!(!["src=", "href=", "url(", "@import"].iter().any(|link| page.contains(link)), "the page must work offline");
    let script = format!(
        "<script>const all = (s) => [...document.querySelectorAll(s)], shown = () => all('.panel').filter((p) => p.offsetParent);\
         document.documentElement.textContent = '@@' + encodeURIComponent((() => {{ {body} }})()) + '@@';</script>"
    );
    let probe = scratch.file("probe.html", page + &script);
    for browser in ["chromium", "chromium-browser", "google-chrome"] {
        let mut command = Command::new(browser);
        command.args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
        ]);
        command.args([
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--dump-dom",
        ]);
        command.arg(format!("--user-data-dir={}", scratch.path("profile")));
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::uid(&fs::metadata(&probe).unwrap()) == 0 {
            // Chromium does not start as root with its sandbox.
            command.arg("--no-sandbox");
        }
        let Ok(output) = command.arg(format!("file://{probe}")).output() else { continue };
        let dom = String::from_utf8_lossy(&output.stdout).into_owned();
        let mut parts = dom.split("@@").nth(1).unwrap_or_else(|| panic!("{output:?}")).split('%');
        let first = parts.next().unwrap().to_owned();
        return Some(parts.fold(first, |text, part| {
            format!("{text}{}{}", u8::from_str_radix(&part[..2], 16).unwrap() as char, &part[2..])
        }));
    }
    skipped("a test of the web pages", "chromium");
    None
}

#[test]
fn a_cell_opens_its_counterexample() {
    let scratch = Scratch::new();
    deorder(&["table", "--model", "tso", "--html", &scratch.path("t.html")]);
    let body = "const before = shown().length; all('td .bad')[0].click(); const [panel] = shown();\
                return [before, shown().length, panel.querySelectorAll('svg').length, panel.querySelectorAll('.pair pre').length]";
    if let Some(result) = in_browser(&scratch.path("t.html"), body, &scratch) {
        assert_eq!(result, "0,1,2,2");
    }
}

#[test]
fn switches_choose_among_tables() {
    let scratch = Scratch::new();
    let (page, switches) = (scratch.path("t.html"), "rc11,deorder,no-mixed-sc");
    deorder(&["table", "--model", "sc", "--cell", "W; R", "--events", "4", "--html", &page, "--switch", switches])
        .expect(0, &[]);
    let body = "const [model, , conditions] = all('select'), view = () => all('.view').filter((own) => own.offsetParent);\
                const seen = [all('.view').length, view()[0].firstElementChild.textContent];\
                model.selectedIndex = conditions.selectedIndex = 1; model.dispatchEvent(new Event('change', { bubbles: true }));\
                view()[0].querySelector('td .bad').click();\
                return [...seen, view().length, view()[0].firstElementChild.textContent, shown().length]";
    if let Some(result) = in_browser(&page, body, &scratch) {
        assert_eq!(result, "8,The reorder table of sc,1,The reorder table of rc11, under no-mixed-sc,1");
    }
}

#[test]
fn a_lone_failure_is_open_and_shows_rust_with_its_lines_marked() {
    let scratch = Scratch::new();
    let files = ["wait.rs", "wait-forwarded.rs"].map(|name| format!("suites/contexts/hard/{name}"));
    deorder(&["check", &files[0], &files[1], "--html", &scratch.path("f.html")]).expect(1, &[]);
    let body = "const cut = all('pre').filter((own) => own.scrollWidth > own.clientWidth);\
                return [all('details.entry[open]').length, cut.length, all('svg')[0].textContent.includes('is read by'),\
                        all('.culprit').some((line) => line.textContent.includes('load(Acquire)'))]";
    if let Some(result) = in_browser(&scratch.path("f.html"), body, &scratch) {
        assert_eq!(result, "1,0,true,true");
    }
}

#[test]
fn the_optimizers_chain_can_be_walked() {
    let scratch = Scratch::new();
    deorder(&["optimize", "examples/optimize/chain.wm", "--html", &scratch.path("o.html")]).expect(0, &[]);
    let body = "const [back, next] = all('[data-move]'), at = () => shown().map((p) => p.querySelector('h2').textContent[0]);\
                const seen = [back.disabled, at()]; next.click(); seen.push(at()); back.click(); return [...seen, at()]";
    if let Some(result) = in_browser(&scratch.path("o.html"), body, &scratch) {
        assert_eq!(result, "true,1,2,1");
    }
}

#[test]
fn names_stay_text() {
    const NAME: &str = "<i>\"a\" &amp; b";
    let scratch = Scratch::new();
    let source =
        scratch.file(&format!("{NAME}.wm"), format!("// </pre>{NAME}\n{}", include_str!("../../examples/mp.wm")));
    deorder(&["check", &source, "examples/mp-nt.wm", "--html", &scratch.path("check.html")]).expect(1, &[]);
    let suite = scratch.file(
        "s.yaml",
        format!("version: 1\ncases: [{{ name: '{NAME}', program: 'thread {{ a := 1 }}', allowed: a < 1 }}]"),
    );
    deorder(&["test", &suite, "--html", &scratch.path("test.html")]).expect(1, &[]);
    let rule =
        format!("version: 1\nrules: [{{ name: drop, about: '{NAME}', kind: rewrite, from: fence_sc, to: skip }}]");
    deorder(&["verify", &scratch.file("r.yaml", rule), "--html", &scratch.path("verify.html")]).expect(1, &[]);
    for (page, wanted) in [("check.html", NAME), ("test.html", NAME), ("verify.html", "drop")] {
        if let Some(result) =
            in_browser(&scratch.path(page), "return all('i').length + document.body.textContent", &scratch)
        {
            assert!(result.starts_with('0') && result.contains(wanted), "{result}");
        }
    }
}
