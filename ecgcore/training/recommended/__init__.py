"""Training the recommended analysis's networks on DS1, the paced records and svdb."""

from importlib import resources
from pathlib import Path

from ...methods import recommended
from ...methods.recommended.network import WEIGHTS_FILE, save_model, shipped_model
from ...progress import Progress, portion, silent
from .examples import assign_folds, load_patients, make_examples
from .fitting import RECIPE, fit_model


def train(
    data_dir: Path, out_dir: Path | None = None, seed: int = 0, progress: Progress = silent
) -> list[Path]:
    """Fit the networks to the shipped detector's beats. `out_dir=None` replaces the weights."""
    patients = load_patients(data_dir)
    folds = assign_folds(patients)
    examples = make_examples(data_dir, patients, folds, seed, portion(progress, 0, 0.75))
    model = fit_model(examples, folds, RECIPE, seed, portion(progress, 0.75, 1))
    path = (out_dir or Path(str(resources.files(recommended)))) / WEIGHTS_FILE
    path.parent.mkdir(parents=True, exist_ok=True)
    save_model(model, path)
    shipped_model.cache_clear()
    return [path]
