//! Numbers, durations and coordinates as people write them.

/// `decimal_mark` is the one that the table's coordinates use, if they show it.
pub fn number(text: &str, decimal_mark: Option<char>) -> Result<f64, String> {
    let bare = text
        .trim_matches(['€', '$', '£', ' '])
        .trim_end_matches("EUR")
        .replace('−', "-")
        .replace(|letter: char| letter.is_whitespace() || letter == '\'', "");
    let Some((last, mark)) = bare.char_indices().rfind(|(_, letter)| ['.', ','].contains(letter)) else {
        return finite(&bare, text);
    };
    let (whole, fraction) = (&bare[..last], &bare[last + 1..]);
    let could_group = fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with(['0', '-']);
    let is_decimal = match decimal_mark {
        _ if whole.contains(mark) => false,
        _ if !could_group => true,
        Some(known) => known == mark,
        None => {
            return Err(format!(
                "\"{text}\" could have a decimal mark or a thousands separator; write it without a separator, or with other than three decimals"
            ));
        }
    };
    let groups: Vec<&str> = if is_decimal { whole } else { &bare }.split(['.', ',']).collect();
    if groups[1..].iter().any(|group| group.len() != 3) {
        return Err(format!("\"{text}\" is not a number"));
    }
    finite(&format!("{}.{}", groups.concat(), if is_decimal { fraction } else { "0" }), text)
}

fn finite(digits: &str, text: &str) -> Result<f64, String> {
    digits.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| format!("\"{text}\" is not a number"))
}

/// Plain minutes, `20 min`, `1.5 h`, or hours and minutes as `0:20`.
pub fn minutes(text: &str, decimal_mark: Option<char>) -> Result<f64, String> {
    if text.contains(':') {
        let parts: Option<Vec<u16>> = text.split(':').map(|part| part.trim().parse().ok()).collect();
        return match parts.as_deref() {
            Some(&[hours @ 0..=9, minutes @ 0..60]) => Ok(f64::from(60 * hours + minutes)),
            Some(&[hours @ 0..=9, minutes @ 0..60, seconds @ 0..60]) => {
                Ok(f64::from(60 * hours + minutes) + f64::from(seconds) / 60.0)
            }
            _ => Err(format!(
                "\"{text}\" could be hours and minutes or minutes and seconds; write the number of minutes"
            )),
        };
    }
    let lower = text.to_lowercase();
    let digits = lower.trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '.');
    match lower[digits.len()..].trim_end_matches('.') {
        "" | "m" | "min" | "mins" | "minutes" | "minuten" => number(digits, decimal_mark),
        "h" | "std" | "hour" | "hours" => number(digits, decimal_mark).map(|hours| 60.0 * hours),
        _ => Err(String::new()),
    }
    .map_err(|cause| if cause.contains("thousands") { cause } else { format!("\"{text}\" is not a number of minutes") })
}

/// Decimal degrees, or degrees, minutes and seconds, with a sign or a compass letter.
pub fn degrees(text: &str, positive: &[char], negative: char) -> Result<f64, String> {
    let invalid = || format!("\"{text}\" is not a number of degrees, such as 49.4875");
    let upper = text.to_uppercase().replace('−', "-").replace(',', ".");
    let bare =
        upper.trim_matches(|letter: char| positive.contains(&letter) || letter == negative || letter.is_whitespace());
    let marks = ['°', 'º', '\'', '′', '"', '″'];
    let parts: Vec<f64> = bare
        .split(marks)
        .map(str::trim)
        .filter(|part| !part.is_empty())
        .map(|part| finite(part, text))
        .collect::<Result<_, _>>()
        .map_err(|_| invalid())?;
    if !(1..=3).contains(&parts.len()) || parts[1..].iter().any(|part| !(0.0..60.0).contains(part)) {
        return Err(invalid());
    }
    let size: f64 = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, scale)| part.abs() / scale).sum();
    Ok(if bare.starts_with('-') || upper.contains(negative) { -size } else { size })
}
