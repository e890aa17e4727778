package exact

import "slices"

// Echelon returns the reduced row echelon form of m without its zero rows, and
// the column of each row's leading one.
func Echelon(m [][]Rat) (rows [][]Rat, pivots []int) {
	rows, pivots, _ = eliminate(m)
	return rows[:len(pivots)], pivots
}

// eliminate is Gauss-Jordan elimination. The scale is the signed product of the pivots.
func eliminate(m [][]Rat) (rows [][]Rat, pivots []int, scale Rat) {
	rows, scale = slices.Clone(m), Int(1)
	for column := 0; len(pivots) < len(rows) && column < len(rows[0]); column++ {
		top := len(pivots)
		below := slices.IndexFunc(rows[top:], func(row []Rat) bool { return !row[column].IsZero() })
		if below < 0 {
			continue
		}
		if below > 0 {
			rows[top], rows[top+below] = rows[top+below], rows[top]
			scale = scale.Neg()
		}
		scale = scale.Mul(rows[top][column])
		rows[top] = Scaled(rows[top], rows[top][column].Inv())
		for i, row := range rows {
			if i != top && !row[column].IsZero() {
				rows[i] = Difference(row, Scaled(rows[top], row[column]))
			}
		}
		pivots = append(pivots, column)
	}
	return rows, pivots, scale
}

// Rank returns the rank of m.
func Rank(m [][]Rat) int {
	_, pivots := Echelon(m)
	return len(pivots)
}

// Det returns the determinant of a square matrix.
func Det(m [][]Rat) Rat {
	_, pivots, scale := eliminate(m)
	if len(pivots) < len(m) {
		return Rat{}
	}
	return scale
}

// Solve returns an x with m·x = b, and whether there is one. The matrix is a list
// of one or more rows, of any shape. Unknowns that are left free are zero.
func Solve(m [][]Rat, b []Rat) ([]Rat, bool) {
	augmented := make([][]Rat, len(m))
	for i, row := range m {
		augmented[i] = append(slices.Clip(row), b[i])
	}
	x := make([]Rat, len(m[0]))
	rows, pivots := Echelon(augmented)
	for i, column := range pivots {
		if column == len(x) {
			return nil, false
		}
		x[column] = rows[i][len(x)]
	}
	return x, true
}

// Inverse returns the inverse of a square matrix, and whether there is one.
func Inverse(m [][]Rat) ([][]Rat, bool) {
	n := len(m)
	augmented := make([][]Rat, n)
	for i, row := range m {
		augmented[i] = slices.Concat(row, make([]Rat, n))
		augmented[i][n+i] = Int(1)
	}
	rows, pivots := Echelon(augmented)
	for i := range rows {
		if pivots[i] != i {
			return nil, false
		}
		rows[i] = rows[i][n:]
	}
	return rows, true
}

// NullSpace returns a basis of the x with m·x = 0, where m has so many columns.
func NullSpace(m [][]Rat, columns int) [][]Rat {
	rows, pivots := Echelon(m)
	var basis [][]Rat
	for free := range columns {
		if slices.Contains(pivots, free) {
			continue
		}
		x := make([]Rat, columns)
		x[free] = Int(1)
		for i, column := range pivots {
			x[column] = rows[i][free].Neg()
		}
		basis = append(basis, x)
	}
	return basis
}

// Transpose returns the transpose of a matrix of one or more rows.
func Transpose(m [][]Rat) [][]Rat {
	out := make([][]Rat, len(m[0]))
	for j := range out {
		for _, row := range m {
			out[j] = append(out[j], row[j])
		}
	}
	return out
}

// Identity returns the identity matrix of a size.
func Identity(size int) [][]Rat {
	m := make([][]Rat, size)
	for i := range m {
		m[i] = make([]Rat, size)
		m[i][i] = Int(1)
	}
	return m
}

// Apply returns the product of a matrix and a vector.
func Apply(m [][]Rat, v []Rat) []Rat {
	image := make([]Rat, len(m))
	for i, row := range m {
		image[i] = Dot(row, v)
	}
	return image
}
