"""A projection matrix as scripts, LaTeX, consoles and worked sheets have it."""

import pytest

import ecolab

BY_ROW = "A <- matrix(c(0, 8,\n  0.5, 0), nrow = 2, byrow = TRUE)\n"


def load(tmp_path, text, name="matrix.txt"):
    (tmp_path / name).write_text(text)
    return ecolab.load(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (BY_ROW, "a.txt"),
        ("library(popbio)\nA <- matrix(c(0, 1/2, 8, 0), 2, 2)  # by column\nlambda(A)\n", "a.R"),
        ('s <- c("n1", "n2")\nA <- matrix(c(0, 8, .5, 0), 2, byrow = T, dimnames = list(s, s))\n', "a.R"),
        ("A <- rbind(c(0, 8), c(0.5, 0))\n", "a.R"),
        ("import numpy as np\nL = np.array([[0, 8],\n  [0.5, 0]])\nw, v = np.linalg.eig(L)\n", "a.py"),
        ("A = [0 8; 0.5 0];\nn = [10; 0];\n[V, D] = eig(A)\n", "a.m"),
        ("\\[ L = \\begin{pmatrix}\n0 & 8 \\\\\n\\frac{1}{2} & 0\n\\end{pmatrix} \\]\n", "a.tex"),
        ("> A\n    n1 n2\nn1 0.0  8\nn2 0.5  0\n> lambda(A)\n[1] 2\n", "a.txt"),
        ("Deer\n\n,,Stage at t\n,,n1,n2\nStage at t+1,n1,0,8\n,n2,0.5,0\n\n,lambda =,2\n", "a.csv"),
    ],
)
def test_it_is_read_the_right_way_round(tmp_path, text, name):
    assert load(tmp_path, text, name).text == "classes: n1, n2\nA[1,2] = 8\nA[2,1] = 0.5\n"


@pytest.mark.parametrize(
    "text",
    [
        *(BY_ROW + more for more in ("A[1,2] <- 4", "diag(A) <- c(1, 2)", "print(A); A <- A*2", "A <- t(A)")),
        "A = np.array([[0, 8], [0.5, 0]])\nnp.fill_diagonal(A, 0.3)",
        "A <- matrix(c(0, s, 8, 0), 2)\ns <- 0.5",
        "A <- matrix(c(0, 0.5, 8, 0), 4)",
    ],
)
def test_it_is_refused_if_it_could_be_another(tmp_path, text):
    with pytest.raises(ecolab.EcolabError, match="Print it"):
        load(tmp_path, text)
