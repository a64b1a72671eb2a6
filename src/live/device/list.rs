//! Finds sound cards by name.

use cpal::traits::{DeviceTrait, HostTrait};

use super::error::LiveError;
#[cfg(feature = "jack")]
use super::jack;
use super::mute_stderr::with_stderr_muted;

/// ALSA lists these as devices, but the first throws sound away and the rest only convert it.
const NOT_CARDS: [&str; 7] =
    ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix"];

/// Plain `jack` is the name of ALSA's plug-in.
pub(super) const JACK_SERVER: &str = "jack-server";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceInfo {
    /// The system's own name for it, which no other device has.
    pub id: String,
    pub name: String,
    pub is_default: bool,
}

/// Every device that says it can play. Only opening one shows that it can.
pub fn output_devices() -> Result<Vec<DeviceInfo>, LiveError> {
    with_stderr_muted(|| {
        let devices = list(&cpal::default_host())?.into_iter().map(|(info, _)| info);
        #[cfg(feature = "jack")]
        let devices = devices.chain(jack::is_running().then(jack::info));
        Ok(devices.collect())
    })
}

fn list(host: &cpal::Host) -> Result<Vec<(DeviceInfo, cpal::Device)>, LiveError> {
    let default = host.default_output_device().map(|device| id_of(&device));
    let devices = host.output_devices().map_err(|error| LiveError::List(error.to_string()))?;
    let described = devices.map(|device| {
        let id = id_of(&device);
        let is_default = default.as_ref() == Some(&id);
        (DeviceInfo { id, name: name_of(&device), is_default }, device)
    });
    Ok(described.filter(|(info, _)| !NOT_CARDS.contains(&info.id.as_str())).collect())
}

fn id_of(device: &cpal::Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

fn name_of(device: &cpal::Device) -> String {
    device.description().map_or_else(|_| id_of(device), |about| about.name().to_owned())
}

/// The device that `wanted` names, or the default, and what to call it.
pub(super) fn find(wanted: Option<&str>) -> Result<(String, cpal::Device), LiveError> {
    let host = cpal::default_host();
    let device = match wanted.filter(|wanted| !wanted.eq_ignore_ascii_case("default")) {
        None => host.default_output_device().ok_or(LiveError::NoDevice)?,
        Some(wanted) => {
            // This knows short forms, such as ALSA's `hw:1,0`.
            let by_id = (!NOT_CARDS.contains(&wanted))
                .then(|| host.device_by_id(&cpal::DeviceId::new(host.id(), wanted)));
            let found = match by_id.flatten() {
                None => best_match(list(&host)?, wanted),
                found => found,
            };
            // Last, so that it takes no name from a device of the system.
            #[cfg(feature = "jack")]
            if found.is_none() && best_match(vec![(jack::info(), ())], wanted).is_some() {
                return Ok((jack::info().name, jack::device()?));
            }
            // `play` calls the default by a name of its own, which the list may not have.
            let is_named = |device: &cpal::Device| {
                name_of(device).to_lowercase().contains(&wanted.to_lowercase())
            };
            found.or_else(|| host.default_output_device().filter(is_named)).ok_or_else(|| {
                match wanted {
                    JACK_SERVER => LiveError::NoJack,
                    _ => LiveError::NoSuchDevice(wanted.into()),
                }
            })?
        }
    };
    Ok((name_of(&device), device))
}

/// A whole name wins over a part of one, and then the first listed.
pub fn best_match<T>(devices: Vec<(DeviceInfo, T)>, wanted: &str) -> Option<T> {
    let wanted = wanted.to_lowercase();
    let matches = devices.into_iter().filter_map(|(info, device)| {
        let names = [info.id.to_lowercase(), info.name.to_lowercase()];
        let found = names.iter().any(|name| name.contains(&wanted));
        found.then(|| (!names.contains(&wanted), device))
    });
    matches.min_by_key(|(partly, _)| *partly).map(|(_, device)| device)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_name_wins_over_a_part_in_any_letter_case() {
        let pick = |wanted| {
            let devices = [("hw:0", "USB Audio Pro"), ("hw:1", "USB Audio")].map(|(id, name)| {
                (DeviceInfo { id: id.into(), name: name.into(), is_default: false }, id)
            });
            best_match(devices.into(), wanted)
        };
        assert_eq!(pick("usb audio"), Some("hw:1"));
        assert_eq!(pick("usb"), Some("hw:0"));
        assert_eq!(pick("HW:1"), Some("hw:1"));
        assert_eq!(pick("hdmi"), None);
    }
}
