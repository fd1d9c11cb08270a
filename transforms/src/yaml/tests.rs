use std::collections::BTreeMap;

use super::*;

#[derive(Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
struct File {
    version: u32,
    #[serde(default)]
    items: Vec<Item>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
struct Item {
    name: String,
    code: Option<String>,
    colour: Option<Colour>,
    #[serde(default)]
    tags: OneOrMany<String>,
    #[serde(default)]
    sizes: BTreeMap<String, u8>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Colour {
    /// A comment turns the schema's `enum` into `oneOf`.
    Yellow,
    Green,
}

fn read(text: &str) -> Result<File> {
    Document::parse(&Source::new("f.yaml", text))?.root().read()
}

#[test]
fn every_mistake_is_reported_with_its_line() {
    let text = "version: one\nitems:\n  - nmae: a\n    colour: yelow\n  - code: [x]\n    sizes: { a: 300 }\n";
    let message = read(text).unwrap_err().to_string();
    let expected = [
        "f.yaml:1:10: `version` must be a whole number, but it is `one`",
        "f.yaml:3:5: there is no key `nmae` here",
        "f.yaml:4:13: `colour` cannot be `yelow` (did you mean `yellow`?)",
        "f.yaml:5:11: `code` must be text, but YAML reads it as a list (put it in double quotes",
        "f.yaml:6:17: `a` must be at most 255",
        "f.yaml:5:5: an item of `items` lacks the key `name`",
    ];
    for line in expected {
        assert!(message.contains(line), "no {line:?} in\n{message}");
    }
}

#[test]
fn anchors_and_nested_merges_keep_their_places() {
    let text = "version: 1\nitems:\n  - &a { name: 7, code: \"é + q\" }\n  - &b { <<: *a, tags: t }\n  - { <<: *b, name: c }\n";
    let document = Document::parse(&Source::new("f.yaml", text)).unwrap();
    let file: File = document.root().read().unwrap();
    assert_eq!(file.items.iter().map(|item| &*item.name).collect::<Vec<_>>(), ["7", "7", "c"]);
    assert_eq!(file.items[2].tags.as_slice(), ["t"]);
    let code = document.root().get("items").at(2).get("code");
    assert_eq!((code.line(), &text[code.span_within(Span::new(5, 6)).range()]), (3, "q"));
    assert_eq!(read(&write(&file).unwrap()).unwrap(), file);
}

#[test]
fn a_place_in_a_block_is_found() {
    let text = "code: | # one\n  one two\n    one three\n";
    let document = Document::parse(&Source::new("f.yaml", text)).unwrap();
    let inner = Source::new("inner", document.root().get("code").text().unwrap());
    let error = document.root().get("code").relocate(&Error::at(&inner, Span::new(10, 13), "bad"));
    assert_eq!(error.to_string(), "f.yaml:3:5: bad");
}

#[test]
fn bad_yaml_names_its_cause() {
    let bomb: String = (1..30).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1)).collect();
    for (text, cause) in [
        ("code: [$x]$o := $v\n".to_owned(), "1:7: YAML reads a value that starts with `[` as a list"),
        ("a: 1\nb: 2\na: 3\n".to_owned(), "3:1: the key `a` is repeated"),
        ("a:\n\tb: 2\n".to_owned(), "indented with a tab"),
        ("```yaml\na: 1\n```\n".to_owned(), "a Markdown fence"),
        ("version: \"1\"\n".to_owned(), "but it is text (remove the quotes)"),
        ("a: !x y\n".to_owned(), "as a tag"),
        ("a: 1\n---\nb: 2\n".to_owned(), "a second YAML document"),
        ("a: &a [*a]\n".to_owned(), "inside its own anchor"),
        ("# nothing\n".to_owned(), "f.yaml is empty"),
        (format!("a0: &a0 x\n{bomb}"), "aliases expand past the limit"),
        ("- ".repeat(100_000), "nest deeper than the limit"),
        ("[".repeat(100_000), "limit"),
    ] {
        let message = read(&text).unwrap_err().to_string();
        assert!(message.contains(cause), "no {cause:?} in {message}");
    }
}
