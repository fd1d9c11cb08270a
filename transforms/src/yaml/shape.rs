//! Holds a value against the JSON Schema of a type. serde stops at the first mistake; this finds them all.

use deorder_checker::text::{Error, did_you_mean};
use schemars::JsonSchema;
use serde_json::Value as Schema;
use serde_yaml::{Mapping, Value};

use super::Node;

/// More mistakes than this are not worth reading.
const MOST_ERRORS: usize = 100;

/// The value without its unknown keys and with numbers as text where `T` wants text, and what is wrong with it.
pub fn conform<T: JsonSchema>(node: Node<'_>) -> (Value, Vec<Error>) {
    let root = schemars::schema_for!(T).to_value();
    let mut walk = Walk { root: &root, errors: Vec::new() };
    (walk.value(node, &root, "the file"), walk.errors)
}

struct Walk<'s> {
    root: &'s Schema,
    errors: Vec<Error>,
}

/// Whether `value` can be of the JSON type `name`.
fn fits(value: &Value, name: &str) -> bool {
    match name {
        "null" => value.is_null(),
        "boolean" => value.is_bool(),
        "integer" => value.is_i64() || value.is_u64(),
        "number" => value.is_number(),
        "string" => super::text_of(value).is_some(),
        "array" => value.is_sequence(),
        _ => value.is_mapping(),
    }
}

fn noun(name: &str) -> &'static str {
    match name {
        "null" => "nothing",
        "boolean" => "true or false",
        "integer" => "a whole number",
        "number" => "a number",
        "string" => "text",
        "array" => "a list",
        _ => "a mapping of keys to values",
    }
}

/// The items of a list, or else the one value, if there is any.
fn listed(schema: &Schema) -> &[Schema] {
    match schema {
        Schema::Array(items) => items,
        Schema::Null => &[],
        one => std::slice::from_ref(one),
    }
}

/// The only values that `schema` allows, if it lists them.
fn choices(schema: &Schema) -> impl Iterator<Item = String> {
    let values = listed(&schema["enum"]).iter().chain(listed(&schema["const"])).filter(|value| !value.is_null());
    values.map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}

fn types(schema: &Schema) -> impl Iterator<Item = &str> {
    listed(&schema["type"]).iter().filter_map(Schema::as_str)
}

impl<'s> Walk<'s> {
    fn report(&mut self, error: impl FnOnce() -> Error) {
        if self.errors.len() < MOST_ERRORS {
            self.errors.push(error());
        }
    }

    /// The plain schemas of which a value must fit one.
    fn alternatives(&self, schema: &'s Schema) -> Vec<&'s Schema> {
        if let Some(target) = schema["$ref"].as_str().and_then(|path| self.root.pointer(path.strip_prefix('#')?)) {
            return self.alternatives(target);
        }
        match schema.get("anyOf").or(schema.get("oneOf")) {
            Some(branches) => listed(branches).iter().flat_map(|branch| self.alternatives(branch)).collect(),
            None => vec![schema],
        }
    }

    /// `what` is what messages call the value.
    fn value(&mut self, node: Node<'_>, schema: &'s Schema, what: &str) -> Value {
        let all = self.alternatives(schema);
        let typed = |schema: &&Schema| schema.get("type").is_none() || types(schema).any(|name| fits(node.value, name));
        let mut fitting: Vec<&Schema> = all.iter().copied().filter(typed).collect();
        if fitting.is_empty() {
            self.report(|| wrong_type(node, &all, what));
            return node.value.clone();
        }
        if let Some(text) = node.text() {
            let known: Vec<String> = fitting.iter().flat_map(|schema| choices(schema)).collect();
            fitting.retain(|schema| choices(schema).next().is_none() || choices(schema).any(|choice| choice == text));
            if fitting.is_empty() {
                self.report(|| node.error(format!("{what} cannot be `{text}`")).help(did_you_mean(&text, known)));
            }
        }
        let attempts = fitting.into_iter().map(|schema| {
            let mut attempt = Walk { root: self.root, errors: Vec::new() };
            (attempt.plain(node, schema, what), attempt.errors)
        });
        let Some((value, errors)) = attempts.min_by_key(|(_, errors)| errors.len()) else { return node.value.clone() };
        errors.into_iter().for_each(|error| self.report(|| error));
        value
    }

    fn plain(&mut self, node: Node<'_>, schema: &'s Schema, what: &str) -> Value {
        match node.value {
            Value::Sequence(_) => {
                let what = format!("an item of {what}");
                node.items().map(|item| self.value(item, &schema["items"], &what)).collect()
            }
            Value::Mapping(_) => Value::Mapping(self.mapping(node, schema, what)),
            value if types(schema).any(|name| name != "string" && fits(value, name)) => {
                let (number, least, most) = (value.as_f64(), schema["minimum"].as_f64(), schema["maximum"].as_f64());
                if let Some(least) = least.filter(|least| number.is_some_and(|number| number < *least)) {
                    self.report(|| node.error(format!("{what} must be at least {least}")));
                }
                if let Some(most) = most.filter(|most| number.is_some_and(|number| number > *most)) {
                    self.report(|| node.error(format!("{what} must be at most {most}")));
                }
                value.clone()
            }
            value => node.text().filter(|_| schema.get("type").is_some()).map_or_else(|| value.clone(), Value::String),
        }
    }

    fn mapping(&mut self, node: Node<'_>, schema: &'s Schema, what: &str) -> Mapping {
        let properties = schema["properties"].as_object();
        let others = schema.get("additionalProperties").or(properties.is_none().then_some(&Schema::Null));
        let (mut kept, mut hints) = (Mapping::new(), String::new());
        for (key, child) in node.entries() {
            match properties.and_then(|known| known.get(&key)).or(others.filter(|others| **others != false)) {
                Some(schema) => _ = kept.insert(key.as_str().into(), self.value(child, schema, &format!("`{key}`"))),
                None => self.report(|| {
                    let help = did_you_mean(&key, properties.into_iter().flat_map(|known| known.keys()));
                    hints += &help;
                    child.key_error(format!("there is no key `{key}` here")).help(help)
                }),
            }
        }
        for key in listed(&schema["required"]).iter().filter_map(Schema::as_str) {
            // A misspelt key has been reported already.
            if !kept.contains_key(key) && !hints.contains(&format!("`{key}`")) {
                self.report(|| node.error(format!("{what} lacks the key `{key}`")).help(format!("add `{key}: ...`")));
            }
        }
        kept
    }
}

fn wrong_type(node: Node<'_>, alternatives: &[&Schema], what: &str) -> Error {
    let mut wanted: Vec<&str> = alternatives.iter().flat_map(|schema| types(schema)).map(noun).collect();
    wanted.retain(|name| *name != noun("null"));
    wanted.dedup();
    let found = match node.value {
        Value::Null => "it is empty".to_owned(),
        Value::Sequence(_) => "YAML reads it as a list".to_owned(),
        Value::Mapping(_) => "YAML reads it as a mapping".to_owned(),
        Value::String(text) if text.parse::<f64>().is_ok() || text.parse::<bool>().is_ok() => {
            return node
                .error(format!("{what} must be {}, but it is text", wanted.join(" or ")))
                .help("remove the quotes");
        }
        _ => format!("it is `{}`", node.text().unwrap_or_default().chars().take(40).collect::<String>()),
    };
    let error = node.error(format!("{what} must be {}, but {found}", wanted.join(" or ")));
    match node.text() {
        None if node.exists() && wanted.contains(&noun("string")) => {
            error.help("put it in double quotes if it starts with `[` or `{`, or holds `: `")
        }
        _ if node.exists() && wanted.contains(&noun("array")) => {
            error.help("a list is written `[a, b]`, or with a `-` before each item")
        }
        _ => error,
    }
}
