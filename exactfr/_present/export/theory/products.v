(** Long products are most of the work in a field.  Pos.mul makes one addition for every second bit.
    With the odd multiples of one factor at hand, one for every fifth bit is enough. *)

Section Windows.
Local Open Scope positive_scope.
Variables y y3 y5 y7 y9 y11 y13 y15 : positive.

Fixpoint by_windows (x : positive) : positive :=
  match x with
  | h~0 => (by_windows h)~0
  | h~0~0~0~1 => y + (by_windows h)~0~0~0~0
  | h~0~0~1~1 => y3 + (by_windows h)~0~0~0~0
  | h~0~1~0~1 => y5 + (by_windows h)~0~0~0~0
  | h~0~1~1~1 => y7 + (by_windows h)~0~0~0~0
  | h~1~0~0~1 => y9 + (by_windows h)~0~0~0~0
  | h~1~0~1~1 => y11 + (by_windows h)~0~0~0~0
  | h~1~1~0~1 => y13 + (by_windows h)~0~0~0~0
  | h~1~1~1~1 => y15 + (by_windows h)~0~0~0~0
  | _ => x * y
  end.

End Windows.

Definition multiply_by (y : positive) : positive -> positive :=
  (by_windows y (3 * y) (5 * y) (7 * y) (9 * y) (11 * y) (13 * y) (15 * y))%positive.

Lemma multiply_by_ok y : forall x, multiply_by y x = (x * y)%positive.
Proof.
  unfold multiply_by. fix IH 1.
  intros [[[[h|h|]|[h|h|]|]|[[h|h|]|[h|h|]|]|]|h|]; cbn [by_windows]; try reflexivity; rewrite (IH h); lia.
Qed.

(* Below 2 ^ 16, the multiples would cost more than they save. *)
Definition times_integer (c : Z) : Z -> Z :=
  if (Z.abs c <? 65536)%Z then Z.mul c
  else
    let times := multiply_by (Z.to_pos (Z.abs c)) in
    fun n => match n with Z0 => Z0 | Zpos x | Zneg x => (Z.sgn c * Z.sgn n * Zpos (times x))%Z end.

Lemma times_integer_ok c n : times_integer c n = (c * n)%Z.
Proof.
  unfold times_integer. destruct (Z.ltb_spec (Z.abs c) 65536); [reflexivity|].
  destruct n; rewrite ?multiply_by_ok; destruct c; cbn [Z.abs Z.sgn Z.to_pos] in *; lia.
Qed.
