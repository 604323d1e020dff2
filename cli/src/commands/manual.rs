//! `minwise manual`: one page, with a section for each command.

use anyhow::Result;
use clap_mangen::Man;

use crate::output;

pub fn run(command: clap::Command) -> Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let (whole, mut start) = (Man::new(command.clone()), Vec::new());
    whole.render_title(&mut start)?;
    whole.render_name_section(&mut start)?;
    whole.render_synopsis_section(&mut start)?;
    whole.render_description_section(&mut start)?;
    let mut page = String::from_utf8(start)?;

    for command in command.get_subcommands() {
        let (part, mut section) = (Man::new(command.clone()), Vec::new());
        part.render_description_section(&mut section)?;
        part.render_synopsis_section(&mut section)?;
        part.render_options_section(&mut section)?;
        page += &format!(".SH \"MINWISE {}\"\n", command.get_name().to_uppercase());
        page += &String::from_utf8(section)?.replace("\n.SH ", "\n.SS ");
    }
    output::print(&page)
}
