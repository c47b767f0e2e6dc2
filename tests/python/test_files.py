"""A problem file gives the stored answers, and the command's own numbers."""

import json
import subprocess

import numpy as np
import pytest
from answers import ANGLES, CASES, TOP, column, disk_far_field, error, table

import palwave as pw

SAME = 1e-12  # threads add in any order


def command(tmp_path, name, problem, *settings):
    flags = [word for setting in settings for word in ("--set", setting)]
    arguments = [name, problem, "--no-plots", "--out", tmp_path / "out", *flags]
    subprocess.run([TOP / "build/palwave", *arguments], check=True, capture_output=True)
    return tmp_path / "out"


def compare(s, folder, bound):
    probes = table(folder / "probes.csv")
    points = np.column_stack([probes["x"], probes["y"]])[probes["wave"] == 0]
    assert np.allclose(s.probes, points, rtol=1e-9)
    assert error(s.scattered(s.probes), column(probes, "scattered")) < bound
    if (folder / "far_field.csv").exists():
        assert error(s.far_field(s.directions), column(table(folder / "far_field.csv"), "")) < bound
    if (folder / "modes.csv").exists():
        rows = table(folder / "modes.csv")
        for wave in range(len(s.reflected_power)):
            own, modes = rows[rows["wave"] == wave], s.modes(wave)
            assert list(modes.order) == list(own["order"])
            for name in ("reflection", "transmission"):
                assert np.abs(getattr(modes, name) - column(own, name, 1)).max() < bound
            for name in {"reflected_power", "transmitted_power"} & set(own.dtype.names):
                assert np.abs(getattr(modes, name) - own[name]).max() < 2 * bound
                assert abs(getattr(s, name)[wave] - own[name].sum()) < 2 * bound


@pytest.mark.parametrize(
    "case",
    "kite_hard gaussian_source waveguide_cutoff scenes/three_bodies scenes/coated_wire_hz "
    "open/rod_over_mirror open/duct_rod open/grating_rods".split(),
)
def test_a_file_gives_the_stored_answer_and_the_commands(case, tmp_path):
    s = pw.solve(CASES / case / "problem.ini")
    compare(s, CASES / case, s.tolerance)
    out = command(tmp_path, "solve", CASES / case / "problem.ini")
    compare(s, out, SAME)
    summary = json.loads((out / "summary.json").read_text())
    assert (s.k, s.unknowns) == (summary["k"], summary["unknowns"])
    assert s.error_estimate == pytest.approx(summary["error_estimate"], rel=0.01, abs=1e-13)


def test_a_drawing_is_found_beside_its_problem_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = TOP / "examples/resonator.ini"
    compare(pw.solve(problem), command(tmp_path, "solve", problem), SAME)


def test_a_spectrum_is_the_commands(tmp_path):
    problem = CASES / "spectra/drude_wire/problem.ini"
    s = pw.spectrum(problem, probes=[(1, 1), (-2, 0)])
    out = command(tmp_path, "spectrum", problem, "output.probes=1 1, -2 0")
    rows, stored = table(out / "spectrum.csv"), table(problem.with_name("spectrum.csv"))
    assert list(s.k) == list(rows["k"]) and list(s.wavelength) == list(rows["wavelength"])
    for name in ("scattering", "extinction"):
        assert np.abs(getattr(s, name)[0] / stored[name] - 1).max() < 1e-7
        assert np.abs(getattr(s, name)[0] / rows[name] - 1).max() < 2e-7
    assert error(s.total.reshape(1, -1), column(table(out / "probes.csv"), "total")) < 2e-7
    assert s.tolerance_reached.all() and np.isnan(s.reflected_power).all()


def test_resonances_are_the_commands(tmp_path):
    problem = CASES / "resonances/hard_disk/problem.ini"
    found = pw.resonances(problem)
    rows = table(command(tmp_path, "resonances", problem) / "resonances.csv")
    assert error(found.k, column(rows, "", 1)[0]) < 1e-10
    assert error(found.quality, rows["quality"]) < 1e-10
    assert error(found.k, column(table(problem.with_name("resonances.csv")), "", 1)[0]) < 1e-8


@pytest.mark.parametrize("path", sorted((CASES / "bad").glob("*.ini")), ids=lambda path: path.stem)
def test_a_bad_file_gets_the_commands_message(path, tmp_path):
    with pytest.raises(subprocess.CalledProcessError) as theirs:
        command(tmp_path, "solve", path)
    with pytest.raises(ValueError) as ours:
        pw.solve(path)
    assert str(ours.value) in theirs.value.stderr.decode()


@pytest.fixture
def rod(tmp_path):
    path = tmp_path / "rød.ini"
    path.write_text("[wave]\nk = 1\n[obstacle rod]\nradius = 1\n[ground]\n[output]\nprobes = 2 2\n")
    return path


def test_keywords_override_a_file(rod):
    s = pw.solve(rod, wavelength=2, ground=None, probes=None, **{"obstacle.rod.radius": 0.5})
    assert error(s.far_field(ANGLES)[0], disk_far_field(np.pi, radius=0.5)) < 1e-8
    assert s.probes.shape == (0, 2)
    s = pw.solve(rod, ground=False, obstacle=dict(boundary="penetrable", n=2))
    assert error(s.far_field(ANGLES)[0], disk_far_field(1, n=2)) < 1e-8
    s = pw.solve(rod, ground=None, obstacles=[pw.circle(0.2)])
    assert error(s.far_field(ANGLES)[0], disk_far_field(1, radius=0.2)) < 1e-8


def test_none_takes_a_files_obstacles_out():
    s = pw.solve(TOP / "examples/muffler.ini", obstacles=None)
    assert abs(s.transmitted_power[0] - 1) < s.tolerance


def test_decimal_commas_in_the_hosts_locale_change_nothing(run_script, tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de.UTF-8"], check=True)
    text = f"""
        import locale, palwave as pw
        def far(): return pw.solve(k=2.5, obstacles="{CASES}/outlines/clean.csv").far_field(0)[0]
        before = far()
        locale.setlocale(locale.LC_ALL, "de.UTF-8")
        assert abs(far() - before) < 1e-12 and locale.str(0.5) == "0,5"
    """
    run_script(text, LOCPATH=str(tmp_path))


def test_a_material_file_tells_its_unit_and_index_and_its_doubts():
    def wire(name):
        path = CASES / "materials" / name
        rod = pw.Obstacle(40, boundary="penetrable", material=path)
        return dict(obstacles=[rod], length_unit="nm", tolerance=1e-3)

    [used] = pw.solve(wavelength=633, **wire("electronvolts.csv")).material_files
    assert used["unit"] == "eV" and abs(used["index"] - (0.2 + 3j)) < 1e-14
    [used] = pw.spectrum(wavelength=[700, 600], **wire("tabulated.yml")).material_files
    assert np.abs(used["index"] - [0.1 + 4j, 0.2 + 3j]).max() < 1e-13
    for call, wavelength in (pw.solve, 633), (pw.spectrum, [633, 640]):
        with pytest.warns(UserWarning, match=r"states no unit.* 0\.2\+3i in nm"):
            call(wavelength=wavelength, **wire("nanometres_no_header.txt"))
