package native

import (
	"unsafe"

	"rules_spline/internal/codegen/abi"
)

// Texture describes the one texture that a spline's packed GPU samplers read.
type Texture = abi.Texture

// ErrTexture says that no texture can hold a field.
const ErrTexture = abi.ErrTexture

// PackTexture packs a field into texels of a storage type.
func PackTexture(l *Library, f *Field, texelType int) (*Texture, []byte, error) {
	texture := new(Texture)
	pack := func(texels []byte) error {
		return call[float32](l, abi.PackTexture, unsafe.Pointer(f), texelType, unsafe.Pointer(texture), address(texels))
	}
	if err := pack(nil); err != nil {
		return nil, nil, err
	}
	texels := make([]byte, texture.Bytes)
	return texture, texels, pack(texels)
}
