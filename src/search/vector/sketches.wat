;; Rules out vectors by their sketches, sixteen at a time.
;;
;; A block interleaves sixteen sketches. Each of its 64-byte lines holds the same two dimensions (i16) of them all, so
;; every lane sums an inner product of its own and nothing has to be added across lanes. A last line holds the lengths (f32).
;; Memory starts with the four coefficients of the floor (f32), and then the lanes that were found (i32, a bit each).
(module
  (import "layout" "stride" (global $stride i32)) ;; the bytes in a block, without the lengths
  (memory (export "memory") 1)

  ;; Goes from the block at $at to the first that has a vector which may be within $bound of the first in the block at
  ;; $query. Returns its address, or else $end.
  (func (export "seek") (param $query i32) (param $at i32) (param $end i32) (param $bound f32) (result i32)
    (local $b i32) (local $q i32) (local $lanes i32) (local $pair v128)
    (local $s0 v128) (local $s1 v128) (local $s2 v128) (local $s3 v128)
    (loop $blocks
      (if (i32.eq (local.get $at) (local.get $end)) (then (return (local.get $end))))
      (local.set $q (local.get $query))
      (local.set $b (local.get $at))
      (local.set $s0 (local.tee $s1 (local.tee $s2 (local.tee $s3 (v128.const i32x4 0 0 0 0)))))
      (loop $lines
        (local.set $pair (v128.load32_splat (local.get $q)))
        (i32x4.dot_i16x8_s (local.get $pair) (v128.load offset=0 (local.get $b)))
        (local.set $s0 (i32x4.add (local.get $s0)))
        (i32x4.dot_i16x8_s (local.get $pair) (v128.load offset=16 (local.get $b)))
        (local.set $s1 (i32x4.add (local.get $s1)))
        (i32x4.dot_i16x8_s (local.get $pair) (v128.load offset=32 (local.get $b)))
        (local.set $s2 (i32x4.add (local.get $s2)))
        (i32x4.dot_i16x8_s (local.get $pair) (v128.load offset=48 (local.get $b)))
        (local.set $s3 (i32x4.add (local.get $s3)))
        (local.set $b (i32.add (local.get $b) (i32.const 64)))
        (local.tee $q (i32.add (local.get $q) (i32.const 64)))
        (br_if $lines (i32.ne (i32.add (local.get $query) (global.get $stride)))))
      (call $near (local.get $s0) (v128.load offset=0 (local.get $b)) (local.get $bound))
      (call $near (local.get $s1) (v128.load offset=16 (local.get $b)) (local.get $bound))
      (i32.or (i32.shl (i32.const 4)))
      (call $near (local.get $s2) (v128.load offset=32 (local.get $b)) (local.get $bound))
      (i32.or (i32.shl (i32.const 8)))
      (call $near (local.get $s3) (v128.load offset=48 (local.get $b)) (local.get $bound))
      (local.set $lanes (i32.or (i32.shl (i32.const 12))))
      (if (i32.eqz (local.get $lanes))
        (then
          (local.set $at (i32.add (local.get $b) (i32.const 64)))
          (br $blocks))))
    (i32.store (i32.const 16) (local.get $lanes))
    (local.get $at))

  ;; A bit for each of four vectors whose floor, constant + b (linear + square b + perProduct product), is not beyond $bound.
  (func $near (param $products v128) (param $b v128) (param $bound f32) (result i32)
    (f32x4.mul (v128.load32_splat (i32.const 12)) (f32x4.convert_i32x4_s (local.get $products)))
    (f32x4.add (f32x4.mul (v128.load32_splat (i32.const 8)) (local.get $b)))
    (f32x4.add (v128.load32_splat (i32.const 4)))
    (f32x4.mul (local.get $b))
    (f32x4.add (v128.load32_splat (i32.const 0)))
    (f32x4.gt (f32x4.splat (local.get $bound)))
    (i32x4.bitmask (v128.not))))
