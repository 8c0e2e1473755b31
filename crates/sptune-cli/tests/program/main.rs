//! The program, tried from outside as its users meet it. The commands need only `sh` and `awk`.
#![cfg(unix)]

mod by_hand;
mod commands;
mod crashes;
mod files;
mod games;
mod report;
mod runs;
mod stored;
mod support;
