"""The replication report. It reads what the long studies last wrote, and never starts one."""


def studied(wildcards):
    """A study that this run was asked for is waited for. Of any other, the files that exist are read."""
    inputs = []
    for study, name in STUDIES.items():
        if {"studies", study} & set(workflow.dag_settings.targets):
            inputs += finished(name)
        else:
            inputs += [*RESULTS.glob(f"studies/{study}*"), *FIGURES.glob(f"{study}.pdf")]
    return sorted(inputs)


rule paper:
    input:
        rules.verify.output,
        rules.tables.output,
        rules.snapshot.output,
        studied,
        sorted(path for path in Path("paper").iterdir() if path.suffix in (".py", ".typ", ".toml")),
    output: Path(config["output"], "paper/paper.pdf"), touch(LOGS / "paper.done")
    params: folder=config["output"]
    localrule: True
    shell: "{sys.executable:q} -m paper {params.folder:q}"
