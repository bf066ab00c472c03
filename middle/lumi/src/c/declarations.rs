//! Takes from `native code` what a header may repeat: its directives and its types.

/// Leaves out functions and variables.
pub fn directives_and_types(code: &str) -> Vec<String> {
    let (mut kept, mut declaration) = (Vec::new(), Vec::<Piece>::new());
    let mut start = 0;
    while let Some(piece) = Piece::after(code, start) {
        start = piece.end;
        if piece.text.starts_with('#') {
            // One inside a declaration stays in its text.
            kept.extend(declaration.is_empty().then(|| piece.text.trim_end().to_owned()));
            continue;
        }
        if let [keyword] = &declaration[..]
            && keyword.text == "_Pragma"
        {
            kept.push(code[keyword.start..piece.end].to_owned());
            declaration.clear();
            continue;
        }
        let is_body = piece.text.starts_with('{')
            && declaration.last().is_some_and(|last| last.text.starts_with('('))
            && !without_attributes(&declaration).last().is_some_and(|last| last.is_tag());
        if piece.text == ";" || is_body {
            kept.extend(
                defined_type(&declaration).map(|(from, to)| format!("{};", &code[from..to])),
            );
            declaration.clear();
        } else {
            declaration.push(piece);
        }
    }
    kept
}

/// The part of a declaration that defines a type.
fn defined_type(declaration: &[Piece]) -> Option<(usize, usize)> {
    let whole = (declaration.first()?.start, declaration.last()?.end);
    let plain = without_attributes(declaration);
    if plain.iter().any(|piece| piece.text == "typedef") {
        return Some(whole);
    }
    let tag = plain.iter().position(|piece| piece.is_tag())?;
    let is_members = |piece: &&Piece| piece.text.starts_with('{');
    let Some(members) = plain[tag..].iter().take(3).position(is_members) else {
        return (tag == 0 && plain.len() <= 2 && declaration.len() == 2).then_some(whole);
    };
    // It ends before the variable that it may declare.
    let next = plain.get(tag + members + 1).map_or(whole.1, |piece| piece.start);
    let is_variable =
        plain.get(tag + members + 1).is_some_and(|it| it.text.starts_with(['=', '[']));
    let end = if is_variable { plain[tag + members].end } else { next };
    let last = declaration.iter().rfind(|piece| piece.end <= end)?;
    Some((plain[tag].start, last.end))
}

fn without_attributes<'p, 'c>(pieces: &'p [Piece<'c>]) -> Vec<&'p Piece<'c>> {
    let is_plain = |&index: &usize| {
        let has_arguments = index > 0 && pieces[index].text.starts_with('(');
        !pieces[index - usize::from(has_arguments)].may_be_attribute()
    };
    (0..pieces.len()).filter(is_plain).map(|index| &pieces[index]).collect()
}

/// A token, a directive, or a pair of brackets with all that is between them.
struct Piece<'c> {
    text: &'c str,
    start: usize,
    end: usize,
}

impl<'c> Piece<'c> {
    fn is_tag(&self) -> bool {
        ["struct", "union", "enum"].contains(&self.text)
    }

    /// By custom, a name in capitals is a macro, such as `PACKED`.
    fn may_be_attribute(&self) -> bool {
        self.text.starts_with(|first: char| first == '_' || first.is_ascii_uppercase())
            && (self.text.starts_with("__") || !self.text.contains(char::is_lowercase))
    }

    fn after(code: &'c str, position: usize) -> Option<Self> {
        let (mut start, mut end, mut depth) = (None, position, 0_usize);
        while start.is_none() || depth > 0 {
            let token = token(&code[end..])?;
            let is_blank = token.trim().is_empty() || token.starts_with('/') && token.len() > 1;
            start = start.or((!is_blank).then_some(end));
            end += token.len();
            match token {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        start.map(|start| Self { text: &code[start..end], start, end })
    }
}

/// The comment, directive, literal, word or other character that `text` starts with.
fn token(text: &str) -> Option<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let through = |last: u8| {
        let mut end = 1;
        while let Some(&byte) = text.as_bytes().get(end) {
            end += if byte == b'\\' { 2 } else { 1 };
            match byte {
                _ if byte == last => return end,
                b'/' if text.starts_with('#') && text[end..].starts_with('*') => {
                    end += text[end..].find("*/").unwrap_or_default();
                }
                _ => {}
            }
        }
        text.len()
    };
    let length = match text.chars().next()? {
        '/' if text.starts_with("/*") => text[2..].find("*/").map_or(text.len(), |end| end + 4),
        '/' if text.starts_with("//") => through(b'\n'),
        '#' => through(b'\n'),
        quote @ ('"' | '\'') => through(quote as u8),
        first if is_word(first) => text.find(|letter| !is_word(letter)).unwrap_or(text.len()),
        other => other.len_utf8(),
    };
    Some(&text[..length])
}
