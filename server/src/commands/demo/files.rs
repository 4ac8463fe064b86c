//! A task of the demo with a picture in its description, and an agent's result as a file.

use anyhow::Result;
use muster_core::{Caller, Credential};
use muster_model::accounts::Secret;
use muster_model::attachments::NewAttachment;
use muster_model::tasks::machine::TaskAction::{Approve, Claim, SubmitReview};
use muster_model::tasks::{ActionInput, NewTask, TaskChange};

use super::Story;
use super::people::Cast;
use super::work::APP;

const WIDTH: u16 = 560;
const HEIGHT: u16 = 180;
/// Paper, grid, hill, ridge and spike, as red, green and blue.
const PALETTE: [[u8; 3]; 5] = [[248, 248, 250], [229, 229, 234], [214, 215, 250], [79, 82, 217], [198, 42, 48]];
const RESULT: &str = "kilometre,measured_m,neighbours_m\n4.2,1890,1412\n9.8,2105,1655\n";

pub async fn attach(story: &Story, cast: &Cast, assistant: &Secret) -> Result<()> {
    let (muster, ada) = (&story.muster, &cast.get("Ada")?.caller);
    let named = |name: &str| NewAttachment { name: name.into() };
    let task = NewTask { title: "Find the spikes in the ridge's profile".into(), ..Default::default() };
    let task = muster.create_task(ada, APP, task).await?.id.to_string();
    let picture = muster.attach_file(ada, &task, named("profile.png"), png(profile).into()).await?;
    let description = format!("Two heights cannot be right.\n\n![A height profile with two spikes]({})", picture.url);
    muster.update_task(ada, &task, TaskChange { description: Some(description), ..Default::default() }).await?;

    let agent = Caller::new(Credential::Bearer(assistant.clone()), None, None);
    muster.act_on_task(&agent, &task, Claim, ActionInput::default()).await?;
    super::spend::report(story, &agent, &task, 12).await?;
    let result = muster.attach_file(&agent, &task, named("spikes.csv"), RESULT.as_bytes().to_vec().into()).await?;
    let summary = format!("Both are in [spikes.csv]({}). The figures are made up for the demo.", result.url);
    let summary = ActionInput { comment: Some(summary), ..Default::default() };
    muster.act_on_task(&agent, &task, SubmitReview, summary).await?;
    muster.act_on_task(ada, &task, Approve, ActionInput::default()).await?;
    Ok(())
}

/// The place in [`PALETTE`] of one point's colour.
fn profile(x: u16, y: u16) -> u8 {
    let (along, down) = (f64::from(x), f64::from(y));
    let ridge = 115.0 - 38.0 * (along / 150.0).sin() - 12.0 * (along / 37.0).sin() - 4.0 * (along / 11.0).cos();
    let is_in_a_spike = [168, 392].iter().any(|at| ridge - 55.0 + 14.0 * f64::from(x.abs_diff(*at)) < down);
    match down - ridge {
        2.5.. => 2,
        0.0.. => 3,
        _ if is_in_a_spike => 4,
        _ => u8::from(y % 36 == 18),
    }
}

/// Each row is a deflate block of its own, which is stored and not compressed.
fn png(colour_at: fn(u16, u16) -> u8) -> Vec<u8> {
    let (mut zlib, mut adler, length) = (vec![0x78, 0x01], (1_u32, 0_u32), WIDTH + 1);
    for y in 0..HEIGHT {
        zlib.push(u8::from(y + 1 == HEIGHT));
        zlib.extend([length, !length].map(u16::to_le_bytes).concat());
        for byte in std::iter::once(0).chain((0..WIDTH).map(|x| colour_at(x, y))) {
            zlib.push(byte);
            adler.0 = (adler.0 + u32::from(byte)) % 65_521;
            adler.1 = (adler.1 + adler.0) % 65_521;
        }
    }
    zlib.extend(((adler.1 << 16) | adler.0).to_be_bytes());
    // Eight bits for each point, which name a colour of the palette.
    let mut header = [WIDTH, HEIGHT].map(|size| u32::from(size).to_be_bytes()).concat();
    header.extend([8, 3, 0, 0, 0]);
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (kind, data) in [("IHDR", header), ("PLTE", PALETTE.concat()), ("IDAT", zlib), ("IEND", Vec::new())] {
        let chunk = [kind.as_bytes(), data.as_slice()].concat();
        file.extend((data.len() as u32).to_be_bytes());
        file.extend_from_slice(&chunk);
        file.extend(crc32(&chunk).to_be_bytes());
    }
    file
}

fn crc32(bytes: &[u8]) -> u32 {
    let shifted = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !bytes.iter().fold(u32::MAX, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), shifted))
}
