toggle_rt::toggles!("yaml/rollout_on_a_number", default = HW_V1);

fn main() {}
