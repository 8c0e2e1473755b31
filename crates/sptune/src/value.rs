//! The value of a setting.

use std::fmt;

/// The value of a setting. Text is read as whatever its key needs, so `"0.5"` serves for `0.5`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number or a count.
    Number(f64),
    /// On or off.
    Switch(bool),
    /// A word, or any value as a user typed it.
    Text(String),
}

impl Value {
    /// Turns text into the number or the switch that it spells.
    pub(crate) fn parsed(self) -> Self {
        let Self::Text(text) = &self else { return self };
        match text.trim().to_lowercase().as_str() {
            "true" | "yes" | "on" => Self::Switch(true),
            "false" | "no" | "off" => Self::Switch(false),
            word => word.parse().map_or(self, Self::Number),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Switch(switch) => switch.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

macro_rules! value_from {
    ($($type:ty => $convert:expr),* $(,)?) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                $convert(value)
            }
        }
    )*};
}

value_from! {
    f64 => Self::Number,
    i32 => |count| Self::Number(f64::from(count)),
    usize => |count| Self::Number(count as f64),
    bool => Self::Switch,
    String => Self::Text,
    &str => |text: &str| Self::Text(text.to_owned()),
}
