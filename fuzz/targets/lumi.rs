#![no_main]

langc_fuzz::target!(langc_fuzz::lumi);
