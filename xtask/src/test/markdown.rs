//! The examples in a page of Markdown.

use super::shell::read;
use crate::root;

/// The blocks of `page` that are marked as `language`. There must be one, or a check would pass
/// without having run anything.
pub(super) fn examples(page: &str, language: &str) -> Result<Vec<String>, String> {
    let found = blocks(&read(&root().join(page))?, language);
    if found.is_empty() { Err(format!("{page} has no `{language}` block")) } else { Ok(found) }
}

fn blocks(text: &str, language: &str) -> Vec<String> {
    let (mut lines, mut found) = (text.lines(), Vec::new());
    while let Some(marked) = lines.find_map(|line| line.strip_prefix("```")) {
        let body = lines.by_ref().take_while(|line| !line.starts_with("```"));
        let body: String = body.flat_map(|line| [line, "\n"]).collect();
        if marked.trim() == language {
            found.push(body);
        }
    }
    found
}

/// What is typed in a `console` block: the lines after `$ `, their continuations, and the bodies
/// of here-documents that end in `EOF`.
pub(super) fn typed(session: &str) -> String {
    let (mut script, mut continued, mut in_document) = (String::new(), false, false);
    for line in session.lines() {
        let input = if continued || in_document { Some(line) } else { line.strip_prefix("$ ") };
        if let Some(input) = input {
            script.extend([input, "\n"]);
            let opens_document = input.contains("<<") && input.contains("EOF");
            in_document = if in_document { input != "EOF" } else { opens_document };
            continued = input.ends_with('\\');
        }
    }
    script
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_blocks_of_the_language_are_found() {
        let page = "a\n```sh\nb\n```\nc\n```python\nd\ne\n```\n```\nf\n```\n";
        assert_eq!(blocks(page, "python"), ["d\ne\n"]);
    }

    #[test]
    fn shown_output_is_not_typed() {
        let session = "$ cat > t <<'EOF'\nx,1\nEOF\n$ run \\\n  --fast\nx = 3\n$ ls\n";
        assert_eq!(typed(session), "cat > t <<'EOF'\nx,1\nEOF\nrun \\\n  --fast\nls\n");
    }
}
