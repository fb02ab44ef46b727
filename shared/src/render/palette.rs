//! Derives readable colours from an app's one colour.

use std::fmt;

const DEFAULT: Color = Color([0x2f, 0x54, 0xd4]);
const WHITE: Color = Color([0xff; 3]);
const BLACK: Color = Color([0; 3]);
/// The card's background in the dark scheme, as in `page/theme.css` and `mail/layout.html`.
const DARK_CARD: Color = Color([0x1c, 0x1f, 0x26]);

/// WCAG AA's least contrast for text, and for the outline of a control.
const TEXT_CONTRAST: f64 = 4.5;
const SHAPE_CONTRAST: f64 = 3.0;
/// Small coloured text on a dark card looks dim at the least contrast.
const DARK_LINK_CONTRAST: f64 = 7.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Color([u8; 3]);

pub(super) struct Palette {
    pub button: Color,
    pub button_text: Color,
    /// Keeps a pale button visible on the white card.
    pub button_edge: Color,
    pub link: Color,
    pub dark_button: Color,
    pub dark_button_text: Color,
    pub dark_link: Color,
}

impl Palette {
    /// Anything but `#rrggbb` gives the default, so no stored text reaches a stylesheet.
    pub fn new(color: Option<&str>) -> Self {
        let color = color.and_then(Color::parse).unwrap_or(DEFAULT);
        let dark_button = color.with_contrast_to(DARK_CARD, SHAPE_CONTRAST);
        Self {
            button: color,
            button_text: color.readable_text(),
            button_edge: color.with_contrast_to(WHITE, SHAPE_CONTRAST),
            link: color.with_contrast_to(WHITE, TEXT_CONTRAST),
            dark_button,
            dark_button_text: dark_button.readable_text(),
            dark_link: color.with_contrast_to(DARK_CARD, DARK_LINK_CONTRAST),
        }
    }
}

/// Whether `text` is `#rrggbb`.
pub fn is_color(text: &str) -> bool {
    Color::parse(text).is_some()
}

impl Color {
    fn parse(text: &str) -> Option<Self> {
        hex::decode(text.strip_prefix('#')?).ok()?.try_into().ok().map(Self)
    }

    fn luminance(self) -> f64 {
        let [red, green, blue] = self.0.map(|channel| match f64::from(channel) / 255.0 {
            level if level <= 0.04045 => level / 12.92,
            level => ((level + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    fn contrast(self, other: Self) -> f64 {
        let (a, b) = (self.luminance() + 0.05, other.luminance() + 0.05);
        a.max(b) / a.min(b)
    }

    /// Where white falls short of 4.5, black is above it.
    fn readable_text(self) -> Self {
        if self.contrast(WHITE) >= TEXT_CONTRAST { WHITE } else { BLACK }
    }

    /// Darkens or lightens the colour no more than it takes.
    fn with_contrast_to(self, background: Self, contrast: f64) -> Self {
        let extreme = background.readable_text();
        (0..100)
            .map(|percent| self.mixed_with(extreme, percent))
            .find(|color| color.contrast(background) >= contrast)
            .unwrap_or(extreme)
    }

    fn mixed_with(self, other: Self, percent: u16) -> Self {
        let mix = |i: usize| (u16::from(self.0[i]) * (100 - percent) + u16::from(other.0[i]) * percent) / 100;
        Self([0, 1, 2].map(|i| mix(i) as u8))
    }
}

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", hex::encode(self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_colour_gives_aa_contrast_in_both_schemes() {
        for short in 0..0x1000_u32 {
            let color = Color([8, 4, 0].map(|shift| ((short >> shift) & 0xf) as u8 * 0x11));
            let palette = Palette::new(Some(&color.to_string()));
            assert_eq!(palette.button, color);
            for (front, back, least) in [
                (palette.button_text, palette.button, 4.5),
                (palette.dark_button_text, palette.dark_button, 4.5),
                (palette.link, WHITE, 4.5),
                (palette.dark_link, DARK_CARD, 4.5),
                (palette.button_edge, WHITE, 3.0),
                (palette.dark_button, DARK_CARD, 3.0),
            ] {
                assert!(front.contrast(back) >= least, "{color}: {front} on {back}");
            }
        }
    }

    #[test]
    fn a_malformed_colour_gives_the_default() {
        for text in ["red", "#fff", "#12345g", "#123456;}", "#ééé"] {
            assert_eq!(Palette::new(Some(text)).button, DEFAULT);
        }
    }
}
