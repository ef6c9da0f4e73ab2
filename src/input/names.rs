//! Comparing names as people type them, and suggesting the one that was meant.

/// The most names that a remedy lists.
const LISTED_NAMES: usize = 24;

/// The most characters of a user's text that a message repeats.
const QUOTED_CHARACTERS: usize = 60;

/// Each plain spelling, and the lower-case letters that fold to it.
const ACCENTED: [(&str, &str); 21] = [
    ("a", "àáâãäåāăą"),
    ("ae", "æ"),
    ("c", "çćč"),
    ("d", "ďđ"),
    ("e", "èéêëēėęě"),
    ("g", "ğģ"),
    ("i", "ìíîïīįı"),
    ("k", "ķ"),
    ("l", "ĺļľł"),
    ("n", "ñńņň"),
    ("o", "òóôõöøōő"),
    ("oe", "œ"),
    ("r", "ŕř"),
    ("s", "śşšș"),
    ("ss", "ß"),
    ("t", "ţťț"),
    ("u", "ùúûüūůűų"),
    ("y", "ýÿ"),
    ("z", "źżž"),
    ("е", "ё"),
    ("и", "й"),
];

/// A name without its case, accents, spaces and punctuation: `Heure de Début` is `heurededebut`.
pub(crate) fn fold(name: &str) -> String {
    let mut folded = String::with_capacity(name.len());
    for letter in name.chars().map(narrow).flat_map(char::to_lowercase) {
        if letter.is_ascii_alphanumeric() {
            folded.push(letter);
        } else if letter.is_alphanumeric() {
            match ACCENTED.iter().find(|(_, accented)| accented.contains(letter)) {
                Some((plain, _)) => folded.push_str(plain),
                None => folded.push(letter),
            }
        }
    }
    folded
}

/// What two spellings of one person's, place's or skill's name have in common. It is [`fold`], but
/// keeps what can tell two things apart: signs as in `C#` and `A-`, and the break in `1.2`.
pub(crate) fn name_key(name: &str) -> String {
    let is_break = |mark: char| {
        mark.is_whitespace()
            || "-_.,:;/\\'’`\"“”«»()[]!?\u{2010}\u{2011}\u{2014}\u{200b}".contains(mark)
    };
    let is_accent = |mark: &char| ('\u{300}'..='\u{36f}').contains(mark);
    let (mut key, mut gap) = (String::with_capacity(name.len()), None);
    for letter in name.trim().chars().map(narrow).filter(|it| !is_accent(it)) {
        if is_break(letter) {
            gap = Some(letter);
            continue;
        }
        match gap.take().filter(|_| letter.is_ascii_digit()) {
            Some('-') if key.is_empty() => key.push('-'),
            Some(_) if key.ends_with(|last: char| last.is_ascii_digit()) => key.push('.'),
            _ => {}
        }
        match letter.is_alphanumeric() {
            true => key.push_str(&fold(letter.encode_utf8(&mut [0; 4]))),
            false => key.push(letter),
        }
    }
    key.extend(gap.filter(|&mark| mark == '-'));
    if key.is_empty() { name.trim().to_owned() } else { key }
}

/// The ASCII character that a full-width one or a typographic minus stands for.
pub(super) fn narrow(character: char) -> char {
    match character {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(character) - 0xfee0) as u8),
        '\u{2212}' | '\u{2013}' => '-',
        _ => character,
    }
}

/// The candidate that `word` is most likely a slip for, if any is near enough.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let stem = |name: &str| fold(&name.chars().take(QUOTED_CHARACTERS).collect::<String>());
    let word = stem(word);
    let slips = |candidate: &'a str| {
        let folded = stem(candidate);
        let edits = strsim::osa_distance(&word, &folded);
        let lengths = [&word, &folded].map(|name| name.chars().count());
        let (shorter, longer) = (lengths[0].min(lengths[1]), lengths[0].max(lengths[1]));
        // A unit left off or spelled out is many edits away, but plainly the same name.
        let same_stem = shorter >= 3 && (folded.starts_with(&word) || word.starts_with(&folded));
        (edits * 3 <= longer || same_stem).then_some((edits, candidate))
    };
    candidates.into_iter().filter_map(slips).min_by_key(|near| near.0).map(|near| near.1)
}

/// The remedy for an unknown name: the nearest candidate, or else the list of them.
pub(crate) fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    match nearest(word, candidates.iter().copied()) {
        Some(meant) => format!("did you mean {}?", quoted(meant)),
        None if candidates.is_empty() => "remove it".to_owned(),
        None => format!("use one of {}", listed(&candidates)),
    }
}

/// Names for a message, and no more than fit in one.
pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<_> = names.iter().take(LISTED_NAMES).map(|name| quoted(name.as_ref())).collect();
    shown.join(", ") + if names.len() > LISTED_NAMES { ", …" } else { "" }
}

/// A user's text for a message: in backticks, on one line, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let printable = |character: char| if character.is_control() { ' ' } else { character };
    let shown: String = text.chars().take(QUOTED_CHARACTERS).map(printable).collect();
    let rest = if text.chars().nth(QUOTED_CHARACTERS).is_some() { "…" } else { "" };
    format!("`{shown}{rest}`")
}
