"""Checks our outputs' headers, and the transforms that we read, with nibabel, pynrrd and SimpleITK."""

import itertools
import json
import logging
import os
import subprocess
import tempfile
import unittest
from typing import Any

import nibabel
import nrrd
import numpy as np
import SimpleITK as sitk
from numpy.testing import assert_allclose, assert_array_equal

SHAPE = (6, 5, 4)
FLIP = np.diag([-1.0, -1, 1, 1])
NONE = [np.nan] * 3
random = np.random.default_rng(5)
sitk.ProcessObject.SetGlobalWarningDisplay(False)
logging.getLogger("nibabel.global").setLevel(logging.ERROR)


def ask(path: str, output: str = "", **more: Any) -> dict[str, Any]:
    """Has headers_test.go do a request."""
    request = json.dumps({"input": path, "output": output, "scale": 1} | more)
    done = subprocess.run([os.environ["FILES_TEST_PROGRAM"]], env={"FILES_TEST_REQUEST": request}, capture_output=True, text=True, check=False)
    if done.returncode:
        raise ValueError(done.stderr)
    reply = json.loads(done.stdout)
    return reply | {"Notes": "\n".join(reply["Notes"] or [])}


def rigid(steps: tuple[float, ...] = (0.5, 1.25, 3)) -> np.ndarray:
    affine = np.eye(4)
    affine[:3] = np.c_[np.linalg.qr(random.normal(size=(3, 3)))[0] * steps, random.normal(size=3) * 20]
    return affine


def noise(*more: int, dtype: str = "f4") -> np.ndarray:
    return random.integers(0, 200, (*SHAPE, *more)).astype(dtype)


def save_nifti(path: str, array: np.ndarray, sform: Any = None, qform: Any = None, **fields: Any) -> str:
    """Writes the header as given, which nibabel's images would mend."""
    header = nibabel.Nifti1Header()
    header.set_data_shape(array.shape)
    header.set_data_dtype(array.dtype)
    if sform is not None:
        header.set_qform(sform, 0)
        header.set_sform(sform, 2)
    if qform is not None:
        header.set_qform(qform, 1)
    for name, value in fields.items():
        header[name] = value
    with open(path, "wb") as file:
        header.write_to(file)
        file.write(array.tobytes("F"))
    return path


def save_nrrd(path: str, array: np.ndarray, header: dict[str, Any]) -> str:
    nrrd.write(path, array, header)
    return path


def placed(space: str, affine: np.ndarray, channel_axis: int | None = None) -> dict[str, Any]:
    directions = affine[:3, :3].T if channel_axis is None else np.insert(affine[:3, :3].T, channel_axis, NONE, axis=0)
    return {"space": space, "space directions": directions, "space origin": affine[:3, 3]}


def in_itk(path: str) -> np.ndarray:
    image, affine = sitk.ReadImage(path), np.eye(4)
    n = image.GetDimension()
    affine[:3] = np.c_[(np.reshape(image.GetDirection(), (n, n)) * image.GetSpacing())[:3, :3], image.GetOrigin()[:3]]
    return affine


def in_nibabel(path: str) -> np.ndarray:
    return nibabel.load(path).affine


def in_ours(path: str) -> np.ndarray:
    return np.vstack([ask(path)["ToWorld"], [0, 0, 0, 1]])


class InAFolder(unittest.TestCase):
    def setUp(self) -> None:
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))


class Places(InAFolder):
    def lies_on_its_input(self, path: str, output: str, *readers: Any) -> str:
        """Tries the same grid, one with the same faces, and one that has moved."""
        for scale, start in [(2, 1.5), (2, -0.25), (1, 0)]:
            notes = ask(path, output, scale=scale, start=start)["Notes"]
            regrid = np.diag([1 / scale] * 3 + [1.0])
            regrid[:3, 3] = start
            for reader in readers:
                want = reader(path) @ regrid
                assert_allclose(reader(output), want, atol=1e-4 * np.abs(want[:3, :3]).max(), err_msg=f"{output} in {reader.__name__}, from {start}")
        return notes

    def test_no_form(self) -> None:
        for pixdim in [(2, 3, 4), (-2, 3, 4), (2, -3, 4)]:
            path = save_nifti("a.nii", noise(), pixdim=[1, *pixdim, 1, 1, 1, 1])
            self.assertIn("no qform or sform", self.lies_on_its_input(path, "b.nii", in_itk, in_nibabel, in_ours))
            self.assertEqual(nibabel.load("b.nii").header["sform_code"], 0)
            self.lies_on_its_input(path, "b.nrrd", in_itk, in_ours)
            assert_array_equal(np.diag(in_ours(path))[:3], pixdim)

    def test_two_forms(self) -> None:
        sheared = rigid()
        sheared[:3, 2] += 0.4 * sheared[:3, 1]
        for sform, codes in itertools.product([rigid(), rigid((1, 1, 1)), sheared], [(1, 2), (2, 4), (1, 1)]):
            if codes[1] == 1 and not np.allclose(np.linalg.norm(sform[:3, :3], axis=0), (0.5, 1.25, 3)) and sform is not sheared:
                continue  # ITK then mixes one form's origin with the other's steps.
            path = save_nifti("a.nii", noise(), sform, rigid(), qform_code=codes[0], sform_code=codes[1])
            notes = self.lies_on_its_input(path, "b.nii.gz", in_itk, in_nibabel, in_ours, lambda path: nibabel.load(path).get_qform())
            self.assertIn("disagree", notes)
            header = nibabel.load("b.nii.gz").header
            self.assertEqual((header["qform_code"], header["sform_code"]), codes)
        self.assertIn("second placement", ask(path, "b.nrrd")["Notes"])

    def test_forms_that_agree_need_no_note(self) -> None:
        for forms in [(rigid(),) * 2, (rigid(), None), (None, rigid())]:
            self.assertEqual(self.lies_on_its_input(save_nifti("a.nii", noise(), *forms), "b.nii", in_itk, in_nibabel, in_ours), "")

    def test_nearly_a_half_turn(self) -> None:
        cos, sin = np.cos(np.pi - 5e-4), np.sin(np.pi - 5e-4)
        sform = np.array([[cos, -sin, 0, 0], [sin, cos, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
        self.lies_on_its_input(save_nifti("a.nii", noise(), sform), "b.nii", in_itk, in_nibabel)

    def test_steps_that_disagree_with_the_sform(self) -> None:
        path = save_nifti("a.nii", noise(), rigid(), pixdim=[1] * 8)
        self.assertIn("pixdim disagrees", ask(path, "b.nii", scale=2)["Notes"])
        for reader in in_itk, in_nibabel:
            assert_allclose(reader("b.nii"), reader(path) @ np.diag([0.5, 0.5, 0.5, 1]), atol=1e-5)

    def test_spaces_of_nrrd(self) -> None:
        unnamed = placed("", rigid()) | {"space dimension": 3}
        del unnamed["space"]
        for header in [{}, {"spacings": [0.5, 2, 3]}, unnamed, *(placed(space, rigid()) for space in ["RAS", "LAS", "LPS", "scanner-xyz"])]:
            for output in "b.nii", "b.nhdr":
                self.lies_on_its_input(save_nrrd("a.nrrd", noise(), header), output, in_itk)

    def test_units(self) -> None:
        for code, output in itertools.product([1, 2, 3], ["b.nii", "b.nrrd"]):
            self.lies_on_its_input(save_nifti("a.nii", noise(), rigid(), xyzt_units=code), output, in_itk)
        metres = {"meter": 1, "mm": 1e-3, "micron": 1e-6}
        for units, sizes in {"nm nm nm": 1e-9, "cm cm cm": 1e-2, "Angstroms " * 3: 1e-10, "km km km": 1e3, "inch mm um": (0.0254, 1e-3, 1e-6)}.items():
            affine = np.diag([0.38, 2, 3, 1]) + np.eye(4, k=3)
            self.assertIn("converted", ask(save_nrrd("a.nrrd", noise(), placed("RAS", affine) | {"space units": units.split()}), "b.nii")["Notes"])
            image = nibabel.load("b.nii")
            assert_allclose(image.affine[:3] * metres[image.header.get_xyzt_units()[0]], affine[:3] * np.reshape(sizes, (-1, 1)), rtol=1e-6)
        self.assertIn("furlong", ask(save_nrrd("a.nrrd", noise(), placed("RAS", rigid()) | {"space units": ["furlong"] * 3}), "b.nii")["Notes"])


class Contents(InAFolder):
    def test_what_nifti_says_is_carried(self) -> None:
        image = nibabel.Nifti1Image(noise(3), rigid())
        image.header.set_intent("t test", (17.5,), "contrast")
        image.header.set_xyzt_units("mm", "msec")
        fields = {"descrip": b"two\nlines \\n", "aux_file": b"table", "cal_max": 9, "cal_min": -3, "dim_info": 57, "toffset": 40}
        for name, value in (fields | {"slice_code": 1, "slice_end": 3}).items():
            image.header[name] = value
        image.header["pixdim"][4] = 2200
        image.to_filename("plain.nii")
        image.header.extensions += [nibabel.nifti1.Nifti1Extension(code, b"some text") for code in ["comment", "afni"]]
        image.to_filename("a.nii")
        self.assertRegex(ask("a.nii", "b.nii", scale=2)["Notes"], "no longer holds.*extension of code 4.*slice_code")
        self.assertEqual([e.get_content() for e in nibabel.load("b.nii").header.extensions], [b"some text"])
        self.assertRegex(ask("a.nii", "b.nrrd")["Notes"], "no place for.*extension of code 6")
        self.assertRegex(ask("a.nii", "b.npy")["Notes"], "no place for.*2200 ms.*intent_code")
        ask("b.nrrd", "c.nii")
        for header in nibabel.load("b.nii").header, nibabel.load("c.nii").header:
            self.assertEqual({name: header[name].item() for name in fields}, fields)
            self.assertEqual(header.get_intent(), ("t test", (17.5,), "contrast"))
            self.assertEqual((header["pixdim"][4], header.get_xyzt_units(), header["slice_code"]), (2200, ("mm", "msec"), 0))
        ask("a.nii", "b.nii", options={"frame": 2})
        self.assertEqual(nibabel.load("b.nii").header["toffset"], 4440)

    def test_what_nrrd_says_is_carried(self) -> None:
        frame = rigid((1, 1, 1))[:3, :3]
        kept = {"content": "a head", "sample units": "HU", "modality": "DWMRI", "DWMRI_gradient_0001": "1 0 0", "my key": "a: b:=c"}
        kept |= {"kinds": ["domain", "domain", "domain", "list"], "labels": ["across", "", "up", "gradient"]}
        path = save_nrrd("a.nrrd", noise(3), placed("LPS", rigid(), 3) | kept | {"measurement frame": frame, "thicknesses": [1, 1, 5, np.nan]})
        self.assertRegex(ask(path, "b.nrrd", scale=2)["Notes"], r'^[^;]*no longer holds: the field "thicknesses"$')
        header = nrrd.read_header("b.nrrd")
        self.assertEqual({key: header[key] for key in kept}, {key: nrrd.read_header(path)[key] for key in kept})
        assert_array_equal(header["measurement frame"], frame)
        self.assertRegex(ask(path, "b.nii")["Notes"], "no place for.*sample units.*measurement frame.*labels.*DWMRI_gradient.*my key")
        self.assertEqual(nibabel.load("b.nii").header["descrip"], b"a head")
        self.assertRegex(ask(path, "b.nrrd", options={"frame": 1})["Notes"], "no longer holds.*DWMRI_gradient")
        self.assertNotIn("modality", nrrd.read_header("b.nrrd"))
        # A reference in RAS changes the space, and the gradients must still point the same way.
        ask(path, "b.nrrd", like=save_nifti("r.nii", noise(), rigid()))
        assert_array_equal(nrrd.read_header("b.nrrd")["measurement frame"], frame * [-1, -1, 1])

    def test_labels(self) -> None:
        keys = {"Segment0_Name": "liver", "Segment0_LabelValue": "5", "Segment0_Extent": "0 1 0 1 0 1"}
        segments = save_nrrd("a.seg.nrrd", noise(dtype="u1"), placed("LPS", rigid()) | keys)
        for path, output in itertools.product([segments, save_nifti("a.nii", noise(dtype="i4"), rigid(), intent_code=1002)], ["b.nii", "b.nrrd", "b.npy"]):
            self.assertTrue(ask(path, output)["Labels"] and ask(output)["Labels"], output)
        self.assertEqual((nibabel.load("b.nii").header["intent_code"], np.load("b.npy").dtype), (1002, "i4"))
        self.assertIn("Segment0_Extent", ask(segments, "b.nrrd", scale=2)["Notes"])
        self.assertEqual([key for key in nrrd.read_header("b.nrrd") if key.startswith("Seg")], ["Segment0_Name", "Segment0_LabelValue"])
        fractions = keys | {"Segmentation_SourceRepresentation": "Fractional labelmap"}
        self.assertFalse(ask(save_nrrd("a.nrrd", noise(), fractions))["Labels"])

    def test_scaling(self) -> None:
        stored = random.integers(-30000, 30000, SHAPE).astype("i2")
        path = save_nifti("a.nii", stored, rigid(), scl_slope=1.5e-5, scl_inter=0.5)
        self.assertEqual(ask(path, "b.nii", type="int16")["Notes"], "")
        assert_array_equal(nibabel.load("b.nii").dataobj.get_unscaled(), stored)
        for name, error in {"int32": 1e-6, "uint16": 1e-6, "uint64": 1e-6, "int8": 0.9 / 500, "uint8": 0.9 / 500}.items():
            self.assertNotIn("clamped", ask(path, "b.nii", type=name)["Notes"])
            assert_allclose(nibabel.load("b.nii").get_fdata(), nibabel.load(path).get_fdata(), atol=error, err_msg=name)
        self.assertIn("scl_slope", ask(path, "b.nrrd", type="int16")["Notes"])
        # Whole numbers that fit need no scaling, which some readers pass over.
        ask(save_nifti("a.nii", noise(dtype="u2"), rigid(), scl_slope=1, scl_inter=-1024), "b.nii", type="int16")
        assert_array_equal(nibabel.load("b.nii").dataobj.get_unscaled(), nibabel.load("a.nii").get_fdata())

    def test_channels_stay_where_they_were(self) -> None:
        for axis, stored in itertools.product(range(4), ["int16", "float64"]):
            array = np.moveaxis(noise(3, dtype="i2"), 3, axis)
            kinds = np.insert(np.array(["domain"] * 3, object), axis, "3-vector").tolist()
            ask(save_nrrd("a.nrrd", array, placed("LPS", rigid(), axis) | {"kinds": kinds}), "b.nrrd", type=stored)
            assert_array_equal(nrrd.read("b.nrrd")[0], array)
            self.assertEqual(nrrd.read_header("b.nrrd")["kinds"], kinds)
            for lay_out in np.ascontiguousarray, np.asfortranarray:
                np.save("a.npy", lay_out(array))
                ask("a.npy", "b.npy", type=stored, options={"channelAxis": axis - 4})
                assert_array_equal(np.load("b.npy"), array)
                ask("b.npy", "b.nii")
                assert_array_equal(nibabel.load("b.nii").dataobj, np.moveaxis(array, axis, 3))

    def test_itk_finds_the_same_components_in_either_format(self) -> None:
        kinds = {"vector": 5, "covariant-vector": 3, "RGB-color": 3, "RGBA-color": 4}
        for kind, size in kinds.items():
            array = np.moveaxis(noise(size, dtype="u1" if "color" in kind else "f4"), 3, 0)
            path = save_nrrd("a.nrrd", array, placed("LPS", rigid(), 0) | {"kinds": [kind, "domain", "domain", "domain"]})
            ask(path, "b.nii")
            ask("b.nii", "c.nii")
            ask("c.nii", "d.nrrd")
            for output in "b.nii", "c.nii", "d.nrrd":
                assert_array_equal(sitk.GetArrayFromImage(sitk.ReadImage(output)), sitk.GetArrayFromImage(sitk.ReadImage(path)), err_msg=f"{kind} in {output}")
                assert_allclose(in_itk(output), in_itk(path), atol=1e-4)

    def test_each_format_has_its_own_triangle_of_a_tensor(self) -> None:
        tensors = noise(3, 3)
        tensors += tensors.swapaxes(3, 4)
        upper = np.moveaxis(tensors[(..., *np.triu_indices(3))], 3, 0)
        ask(save_nrrd("a.nrrd", upper, placed("LPS", rigid(), 0) | {"kinds": ["3D-symmetric-matrix", "domain", "domain", "domain"]}), "b.nii")
        image = nibabel.load("b.nii")
        self.assertEqual(image.header.get_intent()[:2], ("symmetric matrix", (3,)))
        assert_array_equal(image.dataobj[..., 0, :], tensors[(..., *np.tril_indices(3))])
        ask("b.nii", "c.nrrd")
        assert_array_equal(np.moveaxis(nrrd.read("c.nrrd")[0], 3, 0), upper)

    def test_a_series_of_vectors(self) -> None:
        array = noise(2, 3)
        ask(save_nifti("a.nii", array, rigid(), intent_code=1007), "b.nrrd")
        ask("b.nrrd", "c.nii")
        assert_array_equal(nibabel.load("c.nii").dataobj, array)
        ask("a.nii", "c.nii", options={"frame": 1})
        assert_array_equal(nibabel.load("c.nii").dataobj, array[..., 1:, :])

    def test_a_series_that_itk_wrote(self) -> None:
        array, affine = noise(3), rigid()
        path = save_nifti("a.nii", array, affine, pixdim=[1, 0.5, 1.25, 3, 2.5, 1, 1, 1])
        sitk.WriteImage(sitk.ReadImage(path), "a.nrrd")
        self.assertIn("last axis", ask("a.nrrd")["Notes"])
        for options, want in [({"frame": 1}, array[..., 1]), ({"channelAxis": 3}, array)]:
            self.assertNotIn("last axis", ask("a.nrrd", "b.nii", options=options)["Notes"])
            image = nibabel.load("b.nii")
            assert_array_equal(image.dataobj, want)
            assert_allclose(image.affine, affine, atol=1e-5)
            self.assertEqual(image.header["pixdim"][4], 2.5)

    def test_analyze(self) -> None:
        array = noise(dtype="i2")
        nibabel.AnalyzeImage(array, np.diag([2, 3, 4, 1])).to_filename("a.img")
        self.assertIn("Analyze", ask("a.img", "b.nii")["Notes"])
        assert_array_equal(nibabel.load("b.nii").dataobj, array)
        assert_allclose(in_nibabel("b.nii"), in_nibabel("a.img"))


class Registrations(InAFolder):
    def volumes(self) -> dict[str, np.ndarray]:
        """Maps each file to the map from its world to ITK's."""
        return {
            save_nrrd("lps.nrrd", noise(), placed("LPS", rigid())): np.eye(4),
            save_nrrd("las.nrrd", noise(), placed("LAS", rigid())): np.diag([1.0, -1, 1, 1]),
            save_nifti("ras.nii", noise(), rigid()): FLIP,
            save_nifti("microns.nii", noise(), rigid(), xyzt_units=3): FLIP @ np.diag([1e-3, 1e-3, 1e-3, 1]),
        }

    def test_every_affine_transform(self) -> None:
        zyx = sitk.Euler3DTransform()
        zyx.SetComputeZYX(True)
        solid = [zyx, sitk.Euler3DTransform(), sitk.VersorTransform(), sitk.VersorRigid3DTransform(), sitk.Similarity3DTransform()]
        solid += [sitk.ScaleVersor3DTransform(), sitk.ScaleSkewVersor3DTransform(), sitk.ComposeScaleSkewVersor3DTransform()]
        solid += [sitk.Transform(3, sitk.sitkQuaternionRigid), sitk.Transform(3, sitk.sitkIdentity)]
        flat = [sitk.Euler2DTransform(), sitk.Similarity2DTransform()]
        for n, transforms in [(3, solid), (2, flat)]:
            transforms += [sitk.AffineTransform(n), sitk.TranslationTransform(n), sitk.ScaleTransform(n)]
            for t in transforms:
                t.SetParameters(np.add(t.GetParameters(), random.uniform(-0.4, 0.4, t.GetNumberOfParameters())))
                if fixed := t.GetFixedParameters():
                    t.SetFixedParameters([*random.normal(size=n) * 9, *fixed[n:]])
            transforms.append(sitk.CompositeTransform([transforms[0], transforms[-3], transforms[-2]]))
            worlds = self.volumes() if n == 3 else {save_nrrd("flat.nrrd", noise()[..., 0], {}): np.eye(3)}
            for t, (path, to_itk) in itertools.product(transforms, worlds.items()):
                sitk.WriteTransform(t, "t.tfm")
                ours = np.array(ask(path, transform="t.tfm")["Transform"])
                for point in np.c_[random.normal(size=(4, n)) * 9, np.ones(4)]:
                    want = t.TransformPoint((to_itk @ point)[:n])
                    assert_allclose(to_itk[:n, :n] @ ours @ point, want, atol=1e-9, err_msg=f"{t.GetName()} on {path}")

    def test_displacement_fields(self) -> None:
        field = sitk.GetImageFromArray(np.ones((*SHAPE, 3)) * [1, 2, 3], isVector=True)
        sitk.WriteImage(field, "w.nii.gz")
        sitk.WriteImage(field, "w.nrrd")
        vectors = np.ones((*SHAPE, 1, 3), "f4") * np.float32([4, 5, 6])
        in_ras = save_nrrd("ras_w.nrrd", np.moveaxis(vectors[..., 0, :], 3, 0), placed("RAS", rigid(), 0) | {"kinds": ["vector", "domain", "domain", "domain"]})
        warps = ["w.nii.gz", "w.nrrd", in_ras, save_nifti("1006.nii", vectors, rigid(), intent_code=1006)]
        for warp, (path, to_itk) in itertools.product(warps, self.volumes().items()):
            assert_allclose(to_itk[:3, :3] @ ask(path, warp=warp)["Warp"], sitk.ReadImage(warp)[0, 0, 0], rtol=1e-6, err_msg=f"{warp} on {path}")
        sitk.WriteImage(sitk.GetImageFromArray(np.ones((4, 5, 2)) * [1, 2], isVector=True), "flat_w.nii")
        assert_array_equal(ask(save_nifti("flat.nii", noise()[..., 0], np.eye(4)), warp="flat_w.nii")["Warp"], [-1, -2, 0])
        for cause, array in {"FSL": vectors[..., 0, :], "needs 3 numbers": noise(), "NaN": vectors * np.nan}.items():
            with self.assertRaisesRegex(ValueError, cause):
                ask("ras.nii", warp=save_nifti("bad.nii", array, rigid(), intent_code=1007))


if __name__ == "__main__":
    unittest.main()
