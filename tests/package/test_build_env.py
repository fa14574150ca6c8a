# SPDX-License-Identifier: LGPL-2.1-or-later
"""tools/build-env.sh, on a project of one optional part."""
from support import ROOT, run

PROJECT = """project('small')
library = dependency('late-library', required: false)
if library.found()
  configure_file(output: 'part-' + library.version() + get_option('suffix'), configuration: {})
endif
"""


def shell(folder, script):
    """Runs a script that has the functions, and that installs nothing."""
    return run("sh", "-euc", f'root=$1; . "$2"; install_missing() {{ :; }}; {script}', "sh", folder,
               ROOT / "tools/build-env.sh",
               env={"HUB75_BUILD": str(folder / "build"), "PKG_CONFIG_PATH": str(folder)}).stdout


def test_a_library_that_arrives_later_is_built_with_and_options_are_kept(tmp_path):
    (tmp_path / "debian").symlink_to(ROOT / "debian")
    (tmp_path / "meson.build").write_text(PROJECT)
    (tmp_path / "meson_options.txt").write_text("option('suffix', type: 'string')")
    shell(tmp_path, 'meson setup "$root/build" "$root" -Dsuffix=.kept; prepare_build plugins')
    assert not list(tmp_path.glob("build/part-*"))

    (tmp_path / "late-library.pc").write_text("Name: late\nDescription: late\nVersion: 1\n")
    shell(tmp_path, "prepare_build tests")
    assert (tmp_path / "build/part-1.kept").exists()

    configured = (tmp_path / "build/build.ninja").stat().st_mtime_ns
    shell(tmp_path, "prepare_build plugins")
    assert (tmp_path / "build/build.ninja").stat().st_mtime_ns == configured


def test_packages_are_read_from_the_control_file(tmp_path):
    (tmp_path / "debian").mkdir()
    (tmp_path / "debian/control").write_text(
        "Build-Depends:\n debhelper-compat (= 13),\n meson (>= 1.0),\n python3 <!cross>,\n"
        " new <!nocheck> | old <!nocheck>,\nStandards-Version: 4.6.2\n")
    assert shell(tmp_path, "listed_packages plugins").split()[2:] == ["meson", "python3"]
    assert shell(tmp_path, "listed_packages tests").split()[2:] == ["meson", "python3", "new|old"]
