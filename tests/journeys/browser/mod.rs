//! What people see: the mails, the hosted pages, and the local stack's demo and inbox.

mod branding;
mod check_email;
mod chromium;
mod console;
mod demo;
mod every_page;
mod examples;
mod hosted_pages;
mod inbox;
mod languages;
mod polling;
mod shop;
