//! The JACK server as a sound card.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use cpal::platform::JackHost;
use cpal::traits::HostTrait;

use super::error::LiveError;
use super::list::{DeviceInfo, JACK_SERVER};
use super::mute_stderr::silence_libraries;

const NAME: &str = "JACK server";

static HAS_JOINED: AtomicBool = AtomicBool::new(false);
static HAS_MIDI_CLIENTS: AtomicBool = AtomicBool::new(false);

pub fn info() -> DeviceInfo {
    DeviceInfo { id: JACK_SERVER.into(), name: NAME.into(), is_default: false }
}

pub fn is_running() -> bool {
    output().is_some()
}

pub fn note_midi_client() {
    HAS_MIDI_CLIENTS.store(true, Relaxed);
}

pub fn device() -> Result<cpal::Device, LiveError> {
    let refused = |cause: &str| LiveError::Open { device: NAME.into(), cause: cause.into() };
    // Opening a client after its server has died makes JACK free all the others, which are in use.
    if HAS_JOINED.load(Relaxed) && HAS_MIDI_CLIENTS.load(Relaxed) {
        return Err(refused("with MIDI ports open, only a restart of squelch joins it again"));
    }
    let device = output().ok_or_else(|| refused("the sound server is not running"))?;
    HAS_JOINED.store(true, Relaxed);
    Ok(device)
}

/// Its ports are `squelch_out:out_0` and `out_1`.
fn output() -> Option<cpal::Device> {
    silence_libraries();
    let (connect_ports, start_server) = (true, false);
    <JackHost as HostTrait>::Device::default_output_device("squelch", connect_ports, start_server)
        .ok()
        .map(Into::into)
}
