//! Dotted keys such as `fleet.size`, and values as people type them on a command line.

use toml::{Table, Value};

use crate::InputError;
use crate::limits::experiment::MAX_NESTING;

/// The parts of a key. An element of a list is `fleets.0.size` or `fleets[0].size`.
pub(super) fn parts(key: &str) -> impl Iterator<Item = &str> {
    key.split(['.', '[', ']']).map(str::trim).filter(|part| !part.is_empty())
}

/// The key without the positions in lists, as the schema knows it.
pub(super) fn without_positions(key: &str) -> String {
    parts(key).filter(|part| part.parse::<usize>().is_err()).collect::<Vec<_>>().join(".")
}

/// Whether one key is the other, or a table that holds it.
pub(super) fn overlap(one: &str, other: &str) -> bool {
    parts(one).zip(parts(other)).all(|(one, other)| one == other)
}

/// Gives a key its value, and makes the tables on the way to it.
pub(super) fn set(root: &mut Table, key: &str, value: Value) -> Result<(), InputError> {
    let refuse = |cause: String| InputError::new(cause, "write the key like `fleet.size`").at(key);
    let Some(first) = parts(key).next().filter(|_| parts(key).count() <= MAX_NESTING) else {
        return Err(refuse(format!("a key has from 1 to {MAX_NESTING} parts")));
    };
    let mut slot = root.entry(first).or_insert_with(|| Table::new().into());
    for part in parts(key).skip(1) {
        slot = match slot {
            Value::Table(table) => table.entry(part).or_insert_with(|| Table::new().into()),
            Value::Array(list) => {
                let length = list.len();
                let element = part.parse::<usize>().ok().and_then(|index| list.get_mut(index));
                element.ok_or_else(|| {
                    refuse(format!("`{part}` is no position in a list of {length}, counted from 0"))
                })?
            }
            _ => return Err(refuse(format!("`{part}` is sought inside a value, not a table"))),
        };
    }
    *slot = value;
    Ok(())
}

/// Visits each plain value in `value`, which stands at `key`, with its own key. The elements of a
/// list have the key of the list.
pub(super) fn visit(key: &str, value: &mut Value, visitor: &mut impl FnMut(&str, &mut Value)) {
    match value {
        Value::Table(table) => {
            table.iter_mut().for_each(|(name, inner)| visit(&join(key, name), inner, visitor));
        }
        Value::Array(list) => list.iter_mut().for_each(|inner| visit(key, inner, visitor)),
        _ => visitor(key, value),
    }
}

/// The key of `name` in the table at `prefix`.
pub(super) fn join(prefix: &str, name: &str) -> String {
    if prefix.is_empty() { name.to_owned() } else { format!("{prefix}.{name}") }
}

/// Reads a TOML value, in which words need no quotes: `16`, `dcop`, `[fairness, cost]`.
pub(super) fn parse_value(text: &str) -> Value {
    let text = text.trim();
    if let Ok(value) = text.parse() {
        return value;
    }
    if let Some(number) = text.parse().ok().filter(|number: &f64| number.is_finite()) {
        return if let Ok(whole) = text.parse() { Value::Integer(whole) } else { number.into() };
    }
    match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(inside) if !inside.contains('[') => {
            Value::Array(split_list(inside).into_iter().map(parse_value).collect())
        }
        _ => text.into(),
    }
}

/// Splits at the commas that are outside brackets and quotes.
pub(crate) fn split_list(text: &str) -> Vec<&str> {
    let (mut items, mut start, mut depth, mut quoted) = (Vec::new(), 0, 0, false);
    for (position, letter) in text.char_indices() {
        match letter {
            '"' => quoted = !quoted,
            _ if quoted => {}
            '[' | '{' => depth += 1,
            ']' | '}' => depth -= 1,
            ',' if depth == 0 => {
                items.push(text[start..position].trim());
                start = position + 1;
            }
            _ => {}
        }
    }
    items.push(text[start..].trim());
    items.retain(|item| !item.is_empty());
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    fn toml(text: &str) -> Value {
        text.parse().unwrap()
    }

    #[test]
    fn words_need_no_quotes_and_numbers_no_leading_zero() {
        assert_eq!(parse_value("pickup-time"), toml("'pickup-time'"));
        assert_eq!(parse_value("[fairness, 2]"), toml("['fairness', 2]"));
        assert_eq!(parse_value(".5"), toml("0.5"));
        assert_eq!(parse_value("08"), toml("8"));
    }

    #[test]
    fn a_list_splits_only_at_its_own_commas() {
        assert_eq!(split_list(r#"[1,2], "a,b" ,c,"#), ["[1,2]", r#""a,b""#, "c"]);
    }

    #[test]
    fn a_key_reaches_into_new_tables_and_into_lists() {
        let mut root: Table = "fleets = [{ size = 1 }]".parse().unwrap();
        set(&mut root, "fleets[0].size", 2.into()).unwrap();
        set(&mut root, "radio.loss", 0.5.into()).unwrap();
        assert_eq!(
            Value::from(root.clone()),
            toml("{ fleets = [{ size = 2 }], radio = { loss = 0.5 } }")
        );
        assert!(set(&mut root, "fleets.1.size", 2.into()).is_err());
        assert!(set(&mut root, "radio.loss.more", 2.into()).is_err());
    }
}
