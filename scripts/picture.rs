//! Runs the tracker on the demo in a pseudo-terminal, and prints its screen as SVG.
//! `make picture` keeps that as the README's picture.

use std::fmt::Write;
use std::io::Read;

use anyhow::{Context, ensure};
use portable_pty::{CommandBuilder, PtySize, native_pty_system};

const COLUMNS: u16 = 116;
const ROWS: u16 = 34;
/// Of one character, in pixels.
const WIDTH: f32 = 8.0;
const HEIGHT: f32 = 16.0;
const MARGIN: f32 = 8.0;
/// The picture is of the first whole frame that shows all of these.
const MOMENT: [&str; 2] = ["bar 3.3", "▶10"];
const END_OF_FRAME: &[u8] = b"\x1b[?2026l";

fn main() -> anyhow::Result<()> {
    let binary = std::env::args().nth(1).context("give the path of the squelch binary")?;
    print!("{}", svg(&photograph(&binary)?)?);
    Ok(())
}

fn photograph(binary: &str) -> anyhow::Result<vt100::Screen> {
    let home = tempfile::tempdir()?;
    let size = PtySize { rows: ROWS, cols: COLUMNS, ..PtySize::default() };
    let pair = native_pty_system().openpty(size)?;
    let mut command = CommandBuilder::new(std::fs::canonicalize(binary)?);
    command.args(["--theme", "acid"]);
    command.env("COLORTERM", "truecolor");
    for name in ["XDG_CONFIG_HOME", "XDG_STATE_HOME"] {
        command.env(name, home.path());
    }
    let mut child = pair.slave.spawn_command(command)?;
    drop(pair.slave);
    let mut parser = vt100::Parser::new(ROWS.try_into()?, COLUMNS.try_into()?, 0);
    let (mut output, mut bytes) = (pair.master.try_clone_reader()?, vec![0; 1 << 16]);
    loop {
        let count = output.read(&mut bytes)?;
        ensure!(count > 0, "the tracker ended: {}", parser.screen().contents());
        parser.process(&bytes[..count]);
        let text = parser.screen().contents();
        if bytes[..count].ends_with(END_OF_FRAME) && MOMENT.iter().all(|own| text.contains(own)) {
            child.kill()?;
            return Ok(parser.screen().clone());
        }
    }
}

fn hex(colour: vt100::Color) -> String {
    let vt100::Color::Rgb(red, green, blue) = colour else { return "none".into() };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Lines, bars and dots as rectangles in shares of a cell, since fonts leave gaps between them.
fn shapes(sign: char) -> Vec<[f32; 4]> {
    let (across, down) = ([0.0, 0.47, 1.0, 0.06], [0.44, 0.0, 0.12, 1.0]);
    let (left, right) = ([0.0, 0.47, 0.56, 0.06], [0.44, 0.47, 0.56, 0.06]);
    let (top, bottom) = ([0.44, 0.0, 0.12, 0.5], [0.44, 0.5, 0.12, 0.5]);
    match sign {
        '─' => vec![across],
        '│' => vec![down],
        '━' => vec![[0.0, 0.42, 1.0, 0.16]],
        '╸' => vec![[0.0, 0.42, 0.5, 0.16]],
        '╭' => vec![right, bottom],
        '╮' => vec![left, bottom],
        '╰' => vec![right, top],
        '╯' => vec![left, top],
        '▁'..='█' => {
            let height = (sign as u32 - '▀' as u32) as f32 / 8.0;
            vec![[0.0, 1.0 - height, 1.0, height]]
        }
        '⠀'..='⣿' => {
            let dots = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
            let raised = (0..8).filter(|bit| sign as u32 >> bit & 1 == 1).map(|bit| dots[bit]);
            raised.map(|(x, y)| [x as f32 / 2.0 + 0.1, y as f32 / 4.0 + 0.05, 0.3, 0.15]).collect()
        }
        _ => Vec::new(),
    }
}

/// Placed by itself, so that the columns hold in any font.
struct Word {
    x: f32,
    y: f32,
    style: String,
    text: String,
}

impl Word {
    fn goes_on_at(&self, x: f32, y: f32, style: &str) -> bool {
        let end = self.x + self.text.len() as f32 * WIDTH;
        self.text.is_ascii() && (end, self.y, self.style.as_str()) == (x, y, style)
    }
}

fn svg(screen: &vt100::Screen) -> anyhow::Result<String> {
    let ground = hex(screen.cell(1, 0).context("the screen is empty")?.bgcolor());
    // One path for each colour keeps the file small.
    let mut layers = [(); 2].map(|()| std::collections::BTreeMap::<String, String>::new());
    let mut words = Vec::<Word>::new();
    for (row, column) in (0..ROWS).flat_map(|row| (0..COLUMNS).map(move |column| (row, column))) {
        let Some(cell) = screen.cell(row, column) else { continue };
        let (x, y) = (f32::from(column) * WIDTH, f32::from(row) * HEIGHT);
        let mut fill = |layer: usize, colour, [left, top, width, height]: [f32; 4]| {
            let (left, top, width) = (x + left * WIDTH, y + top * HEIGHT, width * WIDTH);
            let path = layers[layer].entry(hex(colour)).or_default();
            write!(path, "M{left:.0} {top:.0}h{width:.0}v{:.0}h-{width:.0}z", height * HEIGHT)
        };
        if hex(cell.bgcolor()) != ground {
            fill(0, cell.bgcolor(), [0.0, 0.0, 1.0, 1.0])?;
        }
        let sign = cell.contents().chars().next().unwrap_or(' ');
        let shapes = shapes(sign);
        if shapes.is_empty() && sign != ' ' {
            let weight = if cell.bold() { 700 } else { 400 };
            let style = format!("fill=\"{}\" font-weight=\"{weight}\"", hex(cell.fgcolor()));
            match words.last_mut() {
                Some(word) if word.goes_on_at(x, y, &style) && sign.is_ascii() => {
                    word.text.push(sign)
                }
                _ => words.push(Word { x, y, style, text: sign.into() }),
            }
        }
        shapes.into_iter().try_for_each(|shape| fill(1, cell.fgcolor(), shape))?;
    }
    let [width, height] =
        [f32::from(COLUMNS) * WIDTH, f32::from(ROWS) * HEIGHT].map(|own| own + 2.0 * MARGIN);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\" font-size=\"13.3\">\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{ground}\"/>\n\
         <g transform=\"translate({MARGIN} {MARGIN})\">\n"
    );
    for (colour, path) in layers.iter().flatten() {
        writeln!(svg, "<path fill=\"{colour}\" d=\"{path}\"/>")?;
    }
    for Word { x, y, style, text } in words {
        let (y, text) = (y + 0.75 * HEIGHT, text.replace('&', "&amp;").replace('<', "&lt;"));
        writeln!(svg, "<text x=\"{x}\" y=\"{y}\" {style}>{text}</text>")?;
    }
    Ok(svg + "</g>\n</svg>\n")
}
