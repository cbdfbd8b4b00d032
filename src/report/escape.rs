//! Users' text, made safe for each medium.

use crate::error::is_hidden;

/// Characters of one piece of text that are shown.
const MAX_PIECE: usize = 20_000;

/// `text` with each control character, and each that reorders a line, spelled out.
pub fn visible(text: &str) -> String {
    let mut out = String::with_capacity(text.len().min(MAX_PIECE));
    let mut chars = text.chars();
    for c in chars.by_ref().take(MAX_PIECE) {
        match c {
            '\t' => out.push(' '),
            _ if is_hidden(c) => {
                out.extend(c.escape_default());
            }
            _ => out.push(c),
        }
    }
    if chars.next().is_some() {
        out.push('…');
    }
    out
}

/// `text` as the content of an HTML or XML element.
pub fn html(text: &str) -> String {
    // The last two are no characters in XML.
    let text = visible(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// What a character without a glyph starts with.
pub const CODE_POINT: &str = "{[}U+";

/// Each symbol with its command in math mode.
const SYMBOLS: &str = "→rightarrow ←leftarrow ↔leftrightarrow ↑uparrow ↓downarrow ↦mapsto ⇒Rightarrow ∃exists ∀forall \
    ∧wedge ∨vee ¬neg ⊥bot ⊤top ⊆subseteq ⊇supseteq ⊂subset ⊃supset ⊑sqsubseteq ∈in ∉notin ∪cup ∩cap ∅emptyset ≡equiv \
    ≠neq ≤leq ≥geq ≈approx ⊨models ⊢vdash ×times ·cdot ∞infty ◇diamond ◊diamond ⟨langle ⟩rangle αalpha βbeta γgamma \
    δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi χchi \
    ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ✓surd ✗times ⊈not\\subseteq ⊉not\\supseteq ≢not\\equiv ⊓sqcap ⊔sqcup ∘circ ⊒sqsupseteq ϵepsilon ϕphi ϑvartheta ςvarsigma ΥUpsilon ℓell ⟶longrightarrow ▶triangleright";

fn latex_character(c: char) -> String {
    let command = match c {
        '\\' => "textbackslash",
        '^' => "textasciicircum",
        '~' => "textasciitilde",
        '<' => "textless",
        '>' => "textgreater",
        '|' => "textbar",
        '"' => "textquotedbl",
        '\'' => "textquotesingle",
        '`' => "textasciigrave",
        '…' => "dots",
        '{' | '}' | '$' | '&' | '#' | '_' | '%' => return format!("\\{c}"),
        // These would be read as part of a command before them.
        '[' | ']' | '*' => return format!("{{{c}}}"),
        'ᵖ' => return "\\textsuperscript{p}".into(),
        '⁻' => return "\\ensuremath{^-}".into(),
        '′' => return "\\ensuremath{'}".into(),
        '₀'..='₉' => return format!("\\textsubscript{{{}}}", u32::from(c) - u32::from('₀')),
        _ => {
            let latin = matches!(c, '\u{c0}'..='\u{17e}') && !"ĦħĸĿŀŉŦŧ".contains(c);
            return match SYMBOLS
                .split(' ')
                .find_map(|entry| entry.strip_prefix(c).filter(|_| !c.is_ascii()))
            {
                Some(command) => format!("\\ensuremath{{\\{command}}}"),
                None if c.is_ascii() || latin || "§°²³¹£€–—‘’“”„".contains(c) => {
                    c.into()
                }
                None => format!("{CODE_POINT}{:04X}{{]}}", u32::from(c)),
            };
        }
    };
    format!("\\{command}{{}}")
}

/// `text` as it stands. A character that pdfLaTeX has no glyph for is given by its code point.
pub fn latex(text: &str) -> String {
    // The pairs would form ligatures.
    visible(text)
        .chars()
        .map(latex_character)
        .collect::<String>()
        .replace("--", "-{}-{}")
        .replace(",,", ",{},{}")
}
