//! Scripts that run a sweep as a Slurm job array, and then merge it.

use std::path::{Path, PathBuf};

use super::store::Store;
use crate::report::folder::slug;
use crate::report::{Folder, SCENARIO};
use crate::{Error, Result};

const SUBMIT: &str = "slurm/submit.sh";

/// Takes the array's option out of a script's arguments, in each of its spellings.
const WITHOUT_ARRAY: &str = r#"unset SBATCH_ARRAY_INX
skip=
for option do
  shift
  case $skip$option in
    -a | --ar | --arr | --arra | --array) skip=skip ;;
    -a* | --ar*) ;;
    *) [ -n "$skip" ] || set -- "$@" "$option"; skip= ;;
  esac
done
"#;

/// Writes the scripts into the sweep's folder, and returns the path of the one to run.
pub(super) fn write(store: &Store, program: &Path, tasks: usize, jobs: usize) -> Result<PathBuf> {
    let path = std::path::absolute(&store.path)
        .map_err(|source| Error::Write { path: store.path.clone(), source })?;
    let (folder, scenario, program) = (quote(&path), quote(&path.join(SCENARIO)), quote(program));
    // Lines for sbatch have no quoting that is safe, so the name is cut down to letters and digits.
    let (name, last) = (slug(&store.plan.name), tasks - 1);
    let array = format!(
        "#!/bin/sh\n\
         #SBATCH --job-name={name}\n\
         #SBATCH --array=0-{last}\n\
         #SBATCH --cpus-per-task={jobs}\n\
         #SBATCH --output=shard-%a-%A.log\n\
         #SBATCH --open-mode=append\n\
         exec {program} sweep {scenario} --out {folder} \\\n  \
         --shard \"$SLURM_ARRAY_TASK_ID/{tasks}\" --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\"\n"
    );
    let merge = format!(
        "#!/bin/sh\n\
         #SBATCH --job-name={name}-merge\n\
         #SBATCH --output=merge-%j.log\n\
         #SBATCH --open-mode=append\n\
         exec {program} report {folder}\n"
    );
    let submit = format!(
        "#!/bin/sh\n\
         # Submits the array and its merge job. Options such as --partition or --time go to both,\n\
         # and --array, as in --array=0-{last}%4, to the array alone.\n\
         # Submitting again computes only the runs that are missing.\n\
         set -e\n\
         cd {folder}/slurm\n\
         array=$(sbatch --parsable \"$@\" array.sh)\n\
         {WITHOUT_ARRAY}\
         sbatch \"$@\" --dependency=\"afterany:${{array%%;*}}\" merge.sh\n"
    );
    for (file, script) in [("slurm/array.sh", array), ("slurm/merge.sh", merge), (SUBMIT, submit)] {
        Folder::reopen(&store.path).write(file, script.as_bytes())?;
    }
    Ok(store.path.join(SUBMIT))
}

/// One word for a POSIX shell, in which nothing is expanded.
pub(crate) fn quote(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter)) {
        return text.into_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
