//! Text within HTML and XML.

use std::fmt::{self, Write};

/// Displays as text that stays text, between tags and in an attribute with either quote.
pub(super) struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for c in self.0.chars() {
            match c {
                '<' => out.write_str("&lt;")?,
                '>' => out.write_str("&gt;")?,
                '&' => out.write_str("&amp;")?,
                '"' | '\'' | '\n' | '\t' => write!(out, "&#{};", u32::from(c))?,
                _ if must_be_spelt(c) => write!(out, "{}", c.escape_default())?,
                _ => out.write_char(c)?,
            }
        }
        Ok(())
    }
}

/// XML has no way to hold the first two kinds, and the last would turn the text after it round.
fn must_be_spelt(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{fffe}' | '\u{ffff}')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read_back(text: &str) -> [String; 2] {
        let xml = format!("<a b='{0}'>{0}</a>", Text(text));
        let document = roxmltree::Document::parse(&xml).unwrap();
        let element = document.root_element();
        [element.attribute("b"), element.text()].map(|it| it.unwrap_or_default().to_owned())
    }

    #[test]
    fn markup_comes_back_as_it_was_and_control_characters_are_spelt() {
        let markup = "</a><b c=\"d\" e='f'>&amp;]]>\n\tй";
        assert_eq!(read_back(markup), [markup; 2]);
        assert_eq!(
            read_back("\0\u{1b}\r\u{ffff}"),
            [r"\u{0}\u{1b}\r\u{ffff}"; 2]
        );
    }

    proptest! {
        #![proptest_config(crate::base::mutate::seeded(256))]

        #[test]
        fn any_text_is_well_formed_in_both_places(letters: Vec<char>) {
            let [attribute, content] = read_back(&String::from_iter(letters));
            prop_assert_eq!(attribute, content);
        }
    }
}
