;; Inner products of 16-bit integer vectors, sixteen at a time.
;;
;; A block interleaves sixteen vectors. Each of its 64-byte lines holds the same two dimensions of them all, so every
;; lane sums a vector of its own and nothing has to be added across lanes.
(module
  (import "layout" "stride" (global $stride i32)) ;; the bytes in a block
  (memory (export "memory") 1)

  ;; Multiplies the first vector of the block at $query with those in $blocks blocks from $at.
  ;; Writes the products (i32) at the start of memory.
  (func (export "multiply") (param $query i32) (param $at i32) (param $blocks i32)
    (local $out i32) (local $q i32) (local $pair v128)
    (local $s0 v128) (local $s1 v128) (local $s2 v128) (local $s3 v128)
    (loop $block
      (local.set $q (local.get $query))
      (local.set $s0 (local.tee $s1 (local.tee $s2 (local.tee $s3 (v128.const i32x4 0 0 0 0)))))
      (loop $lines
        (local.set $pair (v128.load32_splat (local.get $q)))
        (i32x4.dot_i16x8_s (local.get $pair) (v128.load offset=0 (local.get $at)))
        (local.set $s0 (i32x4.add (local.get $s0)))
        (i32x4.dot_i16x8_s (local.get $pair) (v128.load offset=16 (local.get $at)))
        (local.set $s1 (i32x4.add (local.get $s1)))
        (i32x4.dot_i16x8_s (local.get $pair) (v128.load offset=32 (local.get $at)))
        (local.set $s2 (i32x4.add (local.get $s2)))
        (i32x4.dot_i16x8_s (local.get $pair) (v128.load offset=48 (local.get $at)))
        (local.set $s3 (i32x4.add (local.get $s3)))
        (local.set $at (i32.add (local.get $at) (i32.const 64)))
        (local.tee $q (i32.add (local.get $q) (i32.const 64)))
        (br_if $lines (i32.ne (i32.add (local.get $query) (global.get $stride)))))
      (v128.store offset=0 (local.get $out) (local.get $s0))
      (v128.store offset=16 (local.get $out) (local.get $s1))
      (v128.store offset=32 (local.get $out) (local.get $s2))
      (v128.store offset=48 (local.get $out) (local.get $s3))
      (local.set $out (i32.add (local.get $out) (i32.const 64)))
      (br_if $block (local.tee $blocks (i32.sub (local.get $blocks) (i32.const 1)))))))
