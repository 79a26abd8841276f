# One folder, dist/ecolab, whose program is both the window and the command line. On macOS, dist/EcoLab.app too.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

root, work = Path(SPECPATH).parent, Path(workpath)
sys.path.insert(0, str(root))

from build_spec import contents, generated, licences
from ecolab.locations import WINDOW_PROGRAM
from ecolab.version import __version__

analysis = Analysis(
    [str(root / "ecolab" / "__main__.py")],
    pathex=[str(root)],
    hookspath=[str(root / "build_spec" / "hooks")],
    runtime_hooks=[str(root / "build_spec" / "hooks" / "stand_ins.py")],
    datas=[
        (str(root / "resources"), "ecolab/resources"),
        (str(root / "docs"), "ecolab/docs"),
        *generated.shipped_kernels(work / "kernels"),
        *collect_data_files("ziamath"),
        *collect_data_files("ziafont"),
        *collect_data_files("latex2mathml"),
    ],
    hiddenimports=[*collect_submodules("ecolab"), "ziamath.fonts", "ziafont.fonts", "scipy.sparse.csgraph", "scipy.linalg", "python_calamine"],
    # The kernel cache is keyed by the engine's source, so the source must be there.
    module_collection_mode={"ecolab.engine": "pyz+py", "ecolab.model.graph.expression": "pyz+py"},
    excludes=contents.UNUSED_MODULES,
)
files = contents.used_files([*analysis.binaries, *analysis.datas, *contents.extra_libraries()])
files = contents.trimmed(files, work / "trimmed")
licences.gather([entry[1] for entry in (*analysis.binaries, *files, *analysis.pure, *analysis.scripts)], work / "licences")

archive, icon = PYZ(analysis.pure), generated.icon(work) if sys.platform != "linux" else None
# Windows and macOS tell a desktop program from a console one, so they get both. The first is the one an .app starts.
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=name == "ecolab", icon=icon, upx=False)
    for name in (["ecolab"] if sys.platform == "linux" else [WINDOW_PROGRAM, "ecolab"])
]
folder = COLLECT(*programs, files, Tree(str(work / "licences"), "licences"), name="ecolab", upx=False)
if sys.platform == "darwin":
    document = {"CFBundleTypeName": "EcoLab document", "CFBundleTypeExtensions": ["ecolab"], "CFBundleTypeRole": "Editor"}
    BUNDLE(
        folder,
        name="EcoLab.app",
        icon=icon,
        version=__version__,
        bundle_identifier="org.ecolab.EcoLab",
        info_plist={
            "CFBundleExecutable": WINDOW_PROGRAM,
            "CFBundleDocumentTypes": [document],
            "LSBackgroundOnly": False,  # the console program would turn this on
            "NSHighResolutionCapable": True,
        },
    )
