//! Reads the source, and checks what each module may know of the others.

use std::fs;
use std::path::{Path, PathBuf};

/// A module uses only those before it.
const LAYERS: [&str; 18] = [
    "model", "files", "travel", "engine", "kinds", "desk", "forecast", "sim", "training", "formats", "store",
    "protocol", "office", "server", "remote", "console", "api", "cli",
];
const HIDDEN_FROM_THE_CONSOLE: [&str; 8] =
    ["desk", "forecast", "sim", "training", "store", "office", "server", "remote"];
const KINDS: [&str; 3] = ["roadside", "freight", "timetable"];
const MAX_KIND_MENTIONS: usize = 10;

/// Words, `::` and single signs, without comments and literals.
fn tokenize(text: &str) -> Vec<&str> {
    let is_in_word = |sign: char| sign.is_alphanumeric() || sign == '_';
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        if let Some(length) = comment_or_literal(rest) {
            rest = rest[length..].trim_start();
            continue;
        }
        let length = if is_in_word(first) {
            rest.find(|sign| !is_in_word(sign)).unwrap_or(rest.len())
        } else if rest.starts_with("::") {
            2
        } else {
            first.len_utf8()
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    tokens
}

/// The length of the one that `text` starts with.
fn comment_or_literal(text: &str) -> Option<usize> {
    let up_to = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    if text.starts_with("//") {
        return Some(up_to(2, "\n"));
    }
    if text.starts_with("/*") {
        return Some(up_to(2, "*/"));
    }
    if let Some(raw) = text.strip_prefix("br").or(text.strip_prefix('r')) {
        let quoted = raw.trim_start_matches('#');
        let hashes = &raw[..raw.len() - quoted.len()];
        let body = quoted.strip_prefix('"')?;
        return Some(up_to(text.len() - body.len(), &format!("\"{hashes}")));
    }
    let mut signs = text.char_indices();
    let (_, quote) = signs.next().filter(|(_, sign)| ['"', '\''].contains(sign))?;
    let is_lifetime = quote == '\'' && !text[1..].starts_with('\\') && text.chars().nth(2) != Some('\'');
    if is_lifetime {
        return None;
    }
    while let Some((at, sign)) = signs.next() {
        if sign == quote {
            return Some(at + 1);
        }
        if sign == '\\' {
            signs.next();
        }
    }
    Some(text.len())
}

/// How many tokens the item, field or statement at the start has.
fn item_length(tokens: &[&str]) -> usize {
    let is_item = tokens.iter().take(16).any(|token| ["fn", "impl", "struct"].contains(token));
    let mut depth = 0;
    for (position, &token) in tokens.iter().enumerate() {
        match token {
            "{" | "(" | "[" => depth += 1,
            "}" | ")" | "]" if depth == 0 => return position,
            "}" if depth == 1 => return position + 1,
            "}" | ")" | "]" => depth -= 1,
            ";" if depth == 0 => return position + 1,
            "," if depth == 0 && !is_item => return position + 1,
            _ => {}
        }
    }
    tokens.len()
}

/// A file's code without its tests, and the modules that it declares.
struct Code {
    tokens: Vec<String>,
    children: Vec<String>,
}

impl Code {
    fn parse(text: &str) -> Self {
        let all = tokenize(text);
        let mut code = Self { tokens: Vec::new(), children: Vec::new() };
        let mut rest = all.as_slice();
        while let Some(token) = rest.first() {
            if let ["#", "[", "cfg", "(", "test", ..] | ["#", "[", "cfg", "(", "all", "(", "test", ..] = rest {
                rest = &rest[item_length(rest)..];
                continue;
            }
            if let ["mod", name, ";", ..] = rest {
                code.children.push(name.to_string());
            }
            code.tokens.push(token.to_string());
            rest = &rest[1..];
        }
        code
    }

    /// Every path that starts with `crate`, `self` or `super`, as seen from the crate's root.
    fn paths(&self, module: &[String]) -> Vec<Vec<String>> {
        let mut paths = Vec::new();
        for (position, pair) in self.tokens.windows(2).enumerate() {
            let is_first = position == 0 || self.tokens[position - 1] != "::";
            if is_first && ["crate", "self", "super"].contains(&pair[0].as_str()) && pair[1] == "::" {
                read_paths(&self.tokens[position..], module.to_vec(), &mut paths);
            }
        }
        paths
    }
}

/// Reads one path, which may branch into groups. Returns the tokens after it.
fn read_paths<'a>(mut tokens: &'a [String], mut path: Vec<String>, paths: &mut Vec<Vec<String>>) -> &'a [String] {
    while let Some((token, rest)) = tokens.split_first() {
        tokens = rest;
        match token.as_str() {
            "{" => return read_group(tokens, &path, paths),
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            "self" => {}
            _ => path.push(token.clone()),
        }
        match tokens {
            [next, rest @ ..] if next == "::" => tokens = rest,
            _ => break,
        }
    }
    paths.push(path);
    match tokens {
        [next, _alias, rest @ ..] if next == "as" => rest,
        _ => tokens,
    }
}

fn read_group<'a>(mut tokens: &'a [String], prefix: &[String], paths: &mut Vec<Vec<String>>) -> &'a [String] {
    while let Some((token, rest)) = tokens.split_first() {
        match token.as_str() {
            "}" => return rest,
            "," => tokens = rest,
            _ => tokens = read_paths(tokens, prefix.to_vec(), paths),
        }
    }
    tokens
}

struct Source {
    file: PathBuf,
    /// Its path from the crate's root.
    module: Vec<String>,
    code: Code,
}

fn src() -> PathBuf {
    Path::new(option_env!("CARGO_MANIFEST_DIR").unwrap_or(".")).join("src")
}

fn parse(file: &Path) -> Code {
    Code::parse(&fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display())))
}

/// Every module below the root that is compiled outside of tests.
fn sources() -> Vec<Source> {
    let mut modules: Vec<Vec<String>> = Vec::new();
    for child in parse(&src().join("lib.rs")).children {
        modules.push(vec![child]);
    }
    let mut sources = Vec::new();
    while let Some(module) = modules.pop() {
        let base = src().join(module.join("/"));
        let file = if base.join("mod.rs").exists() { base.join("mod.rs") } else { base.with_extension("rs") };
        let code = parse(&file);
        for child in &code.children {
            modules.push([module.as_slice(), std::slice::from_ref(child)].concat());
        }
        sources.push(Source { file, module, code });
    }
    sources
}

/// The paths that the root re-exports, in full.
fn exports() -> Vec<Vec<String>> {
    let tokens = parse(&src().join("lib.rs")).tokens;
    let mut paths = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        if token == "use" {
            read_paths(&tokens[position + 1..], Vec::new(), &mut paths);
        }
    }
    paths
}

/// Fails with every use that the rule forbids. The rule gets the module, and the path that it names.
fn assert_no_use(is_forbidden: impl Fn(&[String], &[String]) -> bool) {
    let exports = exports();
    let mut found = Vec::new();
    for source in sources() {
        for path in source.code.paths(&source.module) {
            let origin = exports.iter().find(|export| export.last() == path.first()).unwrap_or(&path);
            if !origin.is_empty() && is_forbidden(&source.module, origin) {
                found.push(format!("{} names {}", source.file.display(), origin.join("::")));
            }
        }
    }
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

fn layer(name: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| *layer == name)
}

#[test]
fn every_module_has_a_layer() {
    let mut modules = parse(&src().join("lib.rs")).children;
    modules.sort_by_key(|module| layer(module));
    assert_eq!(modules, LAYERS);
}

#[test]
fn a_module_uses_only_those_before_it() {
    // What has no layer, such as `crate::*`, could come from any.
    assert_no_use(|module, path| layer(&path[0]).is_none() || layer(&path[0]) > layer(&module[0]));
}

#[test]
fn the_console_reaches_the_desk_only_through_the_protocol() {
    assert_no_use(|module, path| module[0] == "console" && HIDDEN_FROM_THE_CONSOLE.contains(&path[0].as_str()));
}

fn kind_of(path: &[String]) -> Option<&str> {
    match path {
        [layer, kind, ..] if layer == "kinds" && KINDS.contains(&kind.as_str()) => Some(kind),
        _ => None,
    }
}

#[test]
fn the_kinds_do_not_know_each_other() {
    assert_no_use(|module, path| kind_of(module).zip(kind_of(path)).is_some_and(|(own, named)| own != named));
}

#[test]
fn console_desk_and_office_hardly_ask_which_kind_they_have() {
    let mut mentions = Vec::new();
    for source in sources() {
        if !["console", "desk", "office"].contains(&source.module[0].as_str()) {
            continue;
        }
        for words in source.code.tokens.windows(3).filter(|words| words[0] == "Kind" && words[1] == "::") {
            mentions.push(format!("{} names {}", source.file.display(), words.concat()));
        }
    }
    assert!(mentions.len() <= MAX_KIND_MENTIONS, "\n{}", mentions.join("\n"));
}

#[test]
fn the_reader_follows_groups_and_passes_over_comments_literals_and_tests() {
    let code = Code::parse(
        r##"
        use crate::{model::{Cost as Money, Place}, office};
        use super::super::store::Store;
        // crate::cli
        #[cfg(test)]
        mod tests;
        mod child;
        #[cfg(test)]
        fn pair<A, B>() { crate::cli::main() }
        fn text<'a>(_: &'a str) { ('"', "\" crate::cli", r#"" crate::cli"#, crate::Options::default()); }
        "##,
    );
    let paths = code.paths(&["desk".to_owned(), "job".to_owned()]);
    let paths: Vec<String> = paths.iter().map(|path| path.join("::")).collect();
    assert_eq!(paths, ["model::Cost", "model::Place", "office", "store::Store", "Options::default"]);
    assert_eq!(code.children, ["child"]);
}
