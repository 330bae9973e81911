//! Guessing which name was meant.

/// A longer list is not read, so only this many names are ever shown in full.
pub(crate) const MOST_LISTED: usize = 16;

/// The known name that `wrong` is most likely a slip for. Of two as near, the first.
pub(crate) fn nearest<'a>(wrong: &str, known: &[&'a str]) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let mut best = None;
    for name in known {
        if let Some(score) = likeness(&wrong, &name.to_lowercase())
            && best.is_none_or(|(best_score, _)| score > best_score)
        {
            best = Some((score, *name));
        }
    }
    best.map(|(_, name)| name)
}

/// The share of letters that need no edit. None if one is no plausible slip for the other.
fn likeness(wrong: &str, name: &str) -> Option<f64> {
    // Edit distance is quadratic, and nobody mistypes a name this long.
    const LONGEST: usize = 200;
    if wrong.len().max(name.len()) > LONGEST {
        return None;
    }

    let edits = edit_distance(wrong, name);
    let letters = wrong.chars().count().max(name.chars().count()).max(1);
    let score = 1.0 - edits as f64 / letters as f64;

    // Several edits that also change the first letter make another word: `loop` is not `floor`.
    let is_same_word = edits <= 1 || wrong.chars().next() == name.chars().next();
    let least = if is_same_word { 0.55 } else { 0.7 };
    (score >= least).then_some(score)
}

/// The frames of an atlas have long names that differ in a few letters, so the ends that two names
/// share, which need no edit, are kept out of the quadratic part.
fn edit_distance(first: &str, second: &str) -> usize {
    let shared_bytes = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        let shared = pairs.take_while(|(a, b)| a == b);
        shared.map(|(letter, _)| letter.len_utf8()).sum()
    };

    let start = shared_bytes(&mut first.chars().zip(second.chars()));
    let [first, second] = [first, second].map(|name| &name[start..]);
    let end = shared_bytes(&mut first.chars().rev().zip(second.chars().rev()));
    let [first, second] = [first, second].map(|name| &name[..name.len() - end]);

    strsim::damerau_levenshtein(first, second)
}

/// As in "`a`, `b`".
pub(crate) fn quoted_list(names: &[&str]) -> String {
    let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    quoted.join(", ")
}

/// A hint that tells what there is to choose from, if there is anything.
pub(crate) fn list_choices(known: &[&str]) -> Option<String> {
    const EXAMPLES: usize = 5;
    match known.len() {
        0 => None,
        1..=MOST_LISTED => Some(format!("the choices are {}", quoted_list(known))),
        count => Some(format!(
            "there are {count} choices, such as {}",
            quoted_list(&known[..EXAMPLES])
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(nearest("lifetim", &["rate", "lifetime"]), Some("lifetime"));
        assert_eq!(nearest("mesh", &["Group", "Mesh"]), Some("Mesh"));
        assert_eq!(nearest("kolor", &["floor", "color"]), Some("color"));
        assert_eq!(nearest("banana", &["rate", "lifetime"]), None);
        assert_eq!(nearest("loop", &["floor"]), None);
    }

    #[test]
    fn shared_ends_do_not_change_a_distance() {
        let names = [
            "",
            "a",
            "aa",
            "aba",
            "baa",
            "größe",
            "grüße",
            "run_12.png",
            "run_21.png",
        ];
        for first in names {
            for second in names {
                let whole = strsim::damerau_levenshtein(first, second);
                assert_eq!(edit_distance(first, second), whole);
            }
        }
    }

    #[test]
    fn a_long_list_gives_way_to_examples() {
        assert_eq!(
            list_choices(&["a", "b"]).unwrap(),
            "the choices are `a`, `b`"
        );
        assert_eq!(
            list_choices(&["a"; 40]).unwrap(),
            "there are 40 choices, such as `a`, `a`, `a`, `a`, `a`"
        );
    }
}
