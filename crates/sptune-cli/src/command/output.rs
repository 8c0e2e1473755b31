//! Finds the loss in a command's output, in bounded memory however much it prints.

use std::sync::LazyLock;

use regex::bytes::Regex;

/// Output is searched whenever this much has gathered.
const WINDOW_BYTES: usize = 1 << 20;
/// What is carried into the next window, and thus the longest match that is sure to be found.
const OVERLAP_BYTES: usize = 64 << 10;
/// A line of more bytes is no number, and only its beginning is kept.
const LONGEST_NUMBER: usize = 2000;
/// How much of its output a failed measurement leaves in messages and in the log.
const ENDING_BYTES: usize = 2000;
const ENDING_LINES: usize = 20;

static EXPONENT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new("^[eE][+-]?[0-9]+").expect("the pattern is valid"));
static COLOUR_CODE: LazyLock<regex::Regex> =
    LazyLock::new(|| regex::Regex::new("\x1b\\[[0-9;?]*[A-Za-z]").expect("the pattern is valid"));

/// One output stream: its end, and the last candidate for the loss in what has been dropped.
pub(super) struct Output {
    window: Vec<u8>,
    extract: Option<Regex>,
    earlier: Option<Vec<u8>>,
}

impl Output {
    pub(super) fn new(extract: Option<Regex>) -> Self {
        Self { window: Vec::new(), extract, earlier: None }
    }

    pub(super) fn push(&mut self, bytes: &[u8]) {
        self.window.extend_from_slice(bytes);
        if self.window.len() >= WINDOW_BYTES {
            self.earlier = self.search();
            let overlap = self.window.len() - OVERLAP_BYTES;
            // Begin at a line, so that the rest of a number is never taken for a whole one.
            let line = self.window[overlap..].iter().position(|&byte| is_line_end(byte));
            self.window.drain(..overlap + line.unwrap_or(0));
        }
    }

    /// The loss, which may be NaN or infinite, or why the output holds none.
    pub(super) fn loss(&self) -> Result<f64, String> {
        let found = self.search().ok_or(match self.extract {
            Some(_) => "no number in the output: nothing matches --extract",
            None => "no number in the output: it is empty",
        })?;
        let text = readable(&found);
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        let shown: String = text.chars().take(80).collect();
        // Fortran writes 1.5D-03.
        text.replace(['D', 'd'], "e").parse().map_err(|_| match self.extract {
            Some(_) => format!("no number in the output: --extract finds `{shown}`"),
            None => format!(
                "no number in the output: its last line is `{shown}` (--extract can pick one out)"
            ),
        })
    }

    /// The last lines, safe to show on a terminal.
    pub(super) fn ending(&self) -> String {
        let bytes = self.window.trim_ascii_end();
        let text = readable(&bytes[bytes.len().saturating_sub(ENDING_BYTES)..]);
        let lines: Vec<&str> = text.lines().collect();
        lines[lines.len().saturating_sub(ENDING_LINES)..].join("\n")
    }

    fn search(&self) -> Option<Vec<u8>> {
        let found = match &self.extract {
            Some(regex) => last_match(regex, &self.window),
            None => last_line(&self.window),
        };
        found.or_else(|| self.earlier.clone())
    }
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn last_line(bytes: &[u8]) -> Option<Vec<u8>> {
    let lines = bytes.trim_ascii_end().rsplit(|&byte| is_line_end(byte));
    let mut lines = lines.map(|line| match line.trim_ascii().split_at_checked(LONGEST_NUMBER) {
        Some((beginning, _)) => [beginning, b"..."].concat(),
        None => line.to_vec(),
    });
    // A line that only resets the colour looks empty.
    lines.find(|line| !readable(line).trim().is_empty())
}

fn last_match(regex: &Regex, bytes: &[u8]) -> Option<Vec<u8>> {
    let whole = regex.find_iter(bytes).filter(|found| !found.is_empty()).last()?;
    let group = regex.captures_at(bytes, whole.start())?.iter().skip(1).flatten().next()?;
    // `[0-9.]+` stops short in 1.5e-05, and nobody who writes it means 1.5.
    let exponent = EXPONENT.find(&bytes[group.end()..]).map_or(0, |exponent| exponent.len());
    Some(bytes[group.start()..group.end() + exponent].to_vec())
}

/// Text without colour codes or control characters other than line breaks and tabs.
fn readable(bytes: &[u8]) -> String {
    let mut text = String::from_utf8_lossy(bytes).into_owned();
    if text.contains('\x1b') {
        text = COLOUR_CODE.replace_all(&text, "").into_owned();
    }
    text.replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{FFFD}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn loss(extract: Option<&str>, bytes: &[u8]) -> Result<f64, String> {
        let mut output = Output::new(extract.map(|pattern| Regex::new(pattern).unwrap()));
        for piece in bytes.chunks(4096) {
            output.push(piece);
            assert!(output.window.len() < WINDOW_BYTES);
        }
        output.loss()
    }

    #[test]
    fn the_loss_is_the_last_line_that_shows_something() {
        assert_eq!(loss(None, b"7\n\xFF\xFE\n 2.5 \r\n\n  \n"), Ok(2.5));
        assert_eq!(loss(None, b"50%\r100%\r\x1b[32m-1e-3\n\x1b[0m"), Ok(-1e-3));
        assert_eq!(loss(None, b"1.5D+02"), Ok(150.0));
        assert!(loss(None, b"3\ndone\n").unwrap_err().contains("`done`"));
    }

    #[test]
    fn a_loss_is_found_wherever_the_window_ends() {
        for padding in WINDOW_BYTES - 16..WINDOW_BYTES + 2 {
            let mut bytes = vec![b'\n'; padding];
            bytes.extend(b"loss 1\n123.25");
            bytes.extend(vec![b'\n'; 2 * WINDOW_BYTES]);
            assert_eq!(loss(None, &bytes), Ok(123.25));
            assert_eq!(loss(Some("([0-9.]+)"), &bytes), Ok(123.25));
        }
    }

    #[test]
    fn a_pattern_does_not_cut_off_an_exponent() {
        assert_eq!(loss(Some("L=([0-9.]+)"), b"L=9 L=1.5eV"), Ok(1.5));
        assert_eq!(loss(Some("L=([0-9.]+)"), b"L=1.5e-05"), Ok(1.5e-5));
    }
}
