//! A system that has only some of the time zones.

use std::fs;

use serde_json::json;

use super::installation::Installation;

/// A zone file of version 1, with no transition and one kind of time, called UTC.
fn zone_file() -> Vec<u8> {
    let counts = [0u32, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    [&b"TZif"[..], &[0; 16], &counts, &[0; 6], b"UTC\0"].concat()
}

#[tokio::test]
async fn an_older_name_that_the_system_lacks_is_found_among_the_bundled_zones() {
    let (installation, ada) = Installation::acme().await;
    let zones = installation.host.file("zoneinfo");
    fs::create_dir_all(zones.join("Example")).unwrap();
    fs::write(zones.join("Example/Town"), zone_file()).unwrap();
    let server = installation.serve_with(&[("TZDIR", zones.to_str().unwrap())]).await;
    for (zone, time) in [("Example/Town", "T09:00"), ("Asia/Calcutta", "T03:30")] {
        let schedule = json!({ "name": zone, "cron": "0 9 * * *", "timezone": zone, "task": { "title": "Look" } });
        let made = server.carry(&ada).post("projects/site/schedules", schedule).expect(201).await;
        assert!(made["timezone"] == zone && made["next_run_at"].to_string().contains(time), "{made}");
    }
}
