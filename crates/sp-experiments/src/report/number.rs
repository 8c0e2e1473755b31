/// Three significant digits, with an exponent only for very small and very large numbers.
pub(crate) fn number(value: f64) -> String {
    significant(value, 3)
}

pub(super) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    let rounded: f64 = scientific.parse().expect("Rust reads the numbers that it writes");
    if (1e-3..1e5).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn numbers_keep_three_digits() {
        let values = [-0.0, 0.1 + 0.2, 1234.5, 99_960.0, -0.000_123_45, f64::INFINITY];
        assert_eq!(values.map(number), ["0", "0.3", "1230", "1e5", "-1.23e-4", "inf"]);
    }
}
