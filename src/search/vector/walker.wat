;; A best-first walk through one layer of a graph. `Walker` explains its arguments.
;;
;; What it finds is the beam, nearest first: up to $width accepted slots, and the others that lie among them. At the usual
;; widths one sorted array is faster than the customary pair of heaps. An entry is 16 bytes: the distance (f64), the slot,
;; whether it is accepted, and whether its links have been followed (i32, i16, i16).
(module
  (import "space" "memory" (memory 1))
  ;; These work on the batch of slots at the start of memory; see sketches.wat and distances.wat.
  (import "space" "screen" (func $screen (param $count i32) (param $bound f64) (result i32)))
  (import "space" "estimate" (func $estimate (param $count i32)))
  (import "space" "measure" (func $measure (param $origin i32) (param $count i32)))
  (import "space" "distances" (global $distances i32))
  (import "walker" "beam" (global $beam i32))
  (import "walker" "widest" (global $widest i32))
  (import "walker" "accepts" (func $accepts (param $slot i32) (result i32)))

  ;; Addresses in the beam: its end, and the entry before which all have been followed.
  (global $end (mut i32) (i32.const 0))
  (global $cursor (mut i32) (i32.const 0))
  ;; How many more accepted slots fit.
  (global $room (mut i32) (i32.const 0))
  ;; Nothing at this distance or beyond can get in. NaN while there is room, even for infinity.
  (global $bound (mut f64) (f64.const 0))

  ;; Returns the length of the beam, or 0 if that has grown beyond $widest.
  (func (export "walk")
    (param $origin i32) (param $start i32) (param $rows i32) (param $rowBytes i32) (param $marks i32) (param $mark i32)
    (param $width i32) (param $filtered i32) (param $wanted i32) (param $patience i32) (param $rough i32) (result i32)
    (local $count i32) (local $idle i32) (local $length i32) (local $from i32)
    (global.set $end (global.get $beam))
    (global.set $cursor (global.get $beam))
    (global.set $room (local.get $width))
    (global.set $bound (f64.const nan))
    (i32.store8 (i32.add (local.get $marks) (local.get $start)) (local.get $mark))
    (i32.store (i32.const 0) (local.get $start))
    (local.set $count (i32.const 1))
    (loop $steps
      (local.set $idle (i32.add (local.get $idle) (i32.const 1)))
      (i32.and (i32.ne (local.get $count) (i32.const 0)) (i32.eqz (local.get $rough)))
      (if (i32.and (f64.lt (global.get $bound) (f64.const inf)))
        (then (local.set $count (call $screen (local.get $count) (global.get $bound)))))
      (if (local.get $count)
        (then
          (if (local.get $rough)
            (then (call $estimate (local.get $count)))
            (else (call $measure (local.get $origin) (local.get $count))))
          (if (i32.lt_u (call $offer (local.get $count) (local.get $filtered)) (local.get $wanted))
            (then (local.set $idle (i32.const 0))))))
      (local.set $length (i32.shr_u (i32.sub (global.get $end) (global.get $beam)) (i32.const 4)))
      (if (i32.gt_u (local.get $length) (global.get $widest)) (then (return (i32.const 0))))
      (local.set $from (call $follow))
      (if (i32.and (i32.ge_s (local.get $from) (i32.const 0)) (i32.lt_u (local.get $idle) (local.get $patience)))
        (then
          (i32.add (local.get $rows) (i32.mul (local.get $from) (local.get $rowBytes)))
          (local.set $count (call $gather (local.get $marks) (local.get $mark)))
          (call $touchNextRow (local.get $rows) (local.get $rowBytes))
          (br $steps))))
    (local.get $length))

  ;; The nearest slot whose links have not been followed yet, or else -1.
  (func $follow (result i32)
    (local $at i32)
    (loop $entries
      (local.set $at (global.get $cursor))
      (if (i32.ge_u (local.get $at) (global.get $end)) (then (return (i32.const -1))))
      (global.set $cursor (i32.add (local.get $at) (i32.const 16)))
      (br_if $entries (i32.load16_u offset=14 (local.get $at))))
    (i32.store16 offset=14 (local.get $at) (i32.const 1))
    (i32.load offset=8 (local.get $at)))

  ;; Reads from the row that is likely to be followed next, so that the wait for it overlaps that for this step's vectors.
  (func $touchNextRow (param $rows i32) (param $rowBytes i32)
    (local $row i32)
    (br_if 0 (i32.ge_u (global.get $cursor) (global.get $end)))
    (local.set $row (i32.add (local.get $rows) (i32.mul (i32.load offset=8 (global.get $cursor)) (local.get $rowBytes))))
    (drop (i32.load (local.get $row)))
    (drop (i32.load (i32.add (local.get $row) (i32.shr_u (local.get $rowBytes) (i32.const 1)))))
    (drop (i32.load (i32.add (local.get $row) (i32.sub (local.get $rowBytes) (i32.const 4))))))

  ;; Makes a batch of the targets in a row that are new to this walk, and returns how many they are.
  (func $gather (param $row i32) (param $marks i32) (param $mark i32) (result i32)
    (local $at i32) (local $slot i32) (local $itsMark i32) (local $filled i32)
    (local.set $at (i32.add (local.get $row) (i32.shl (i32.load (local.get $row)) (i32.const 2))))
    (loop $targets
      (if (i32.ne (local.get $at) (local.get $row))
        (then
          (local.set $slot (i32.load (local.get $at)))
          (local.set $itsMark (i32.add (local.get $marks) (local.get $slot)))
          ;; Every target is written and only a new one counted, since a branch would be guessed wrong too often.
          (i32.store (local.get $filled) (local.get $slot))
          (i32.shl (i32.ne (i32.load8_u (local.get $itsMark)) (local.get $mark)) (i32.const 2))
          (local.set $filled (i32.add (local.get $filled)))
          (i32.store8 (local.get $itsMark) (local.get $mark))
          (local.set $at (i32.sub (local.get $at) (i32.const 4)))
          (br $targets))))
    (i32.shr_u (local.get $filled) (i32.const 2)))

  ;; Puts into the beam those of the measured batch that are near enough. Returns the best position that any took.
  (func $offer (param $count i32) (param $filtered i32) (result i32)
    (local $entry i32) (local $distance f64) (local $slot i32) (local $accepted i32) (local $at i32) (local $best i32)
    (local.set $best (i32.const -1))
    (loop $batch
      ;; NaN ranks as infinity.
      (local.set $distance (f64.load (i32.add (global.get $distances) (i32.shl (local.get $entry) (i32.const 1)))))
      (if (f64.ne (local.get $distance) (local.get $distance)) (then (local.set $distance (f64.const inf))))
      (if (i32.eqz (f64.ge (local.get $distance) (global.get $bound)))
        (then
          (local.set $slot (i32.load (local.get $entry)))
          (local.set $accepted
            (if (result i32) (local.get $filtered) (then (call $accepts (local.get $slot))) (else (i32.const 1))))
          (local.set $at (global.get $end))
          (loop $makeWay
            (if (i32.ne (local.get $at) (global.get $beam))
              (then
                (if (f64.gt (f64.load (i32.sub (local.get $at) (i32.const 16))) (local.get $distance))
                  (then
                    (v128.store (local.get $at) (v128.load (i32.sub (local.get $at) (i32.const 16))))
                    (local.set $at (i32.sub (local.get $at) (i32.const 16)))
                    (br $makeWay))))))
          (f64.store (local.get $at) (local.get $distance))
          (i32.store offset=8 (local.get $at) (local.get $slot))
          (i32.store offset=12 (local.get $at) (local.get $accepted))
          (global.set $end (i32.add (global.get $end) (i32.const 16)))
          (global.set $room (i32.sub (global.get $room) (local.get $accepted)))
          (if (i32.le_s (global.get $room) (i32.const 0)) (then (call $trim)))
          (local.set $best (select (local.get $at) (local.get $best) (i32.lt_u (local.get $at) (local.get $best))))))
      (local.set $entry (i32.add (local.get $entry) (i32.const 4)))
      (br_if $batch (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (global.set $cursor (select (local.get $best) (global.get $cursor) (i32.lt_u (local.get $best) (global.get $cursor))))
    (i32.shr_u (i32.sub (local.get $best) (global.get $beam)) (i32.const 4)))

  ;; Drops everything after the last accepted slot that there is room for.
  (func $trim
    (local $last i32) (local $accepted i32)
    (loop $entries
      (local.set $last (i32.sub (global.get $end) (i32.const 16)))
      (local.set $accepted (i32.load16_u offset=12 (local.get $last)))
      (if (i32.or (global.get $room) (i32.eqz (local.get $accepted)))
        (then
          (global.set $room (i32.add (global.get $room) (local.get $accepted)))
          (global.set $end (local.get $last))
          (br $entries))))
    (global.set $bound (f64.load (local.get $last)))))
