"""Conversions between s and z: discrete equivalents, z-transforms, holds and filters."""
