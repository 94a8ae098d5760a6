(** * Sums over lists *)

Definition sum {A} (f : A -> R) := fold_right (fun x rest => f x + rest) 0.

Lemma sum_app {A} (f : A -> R) a b : sum f (a ++ b) = sum f a + sum f b.
Proof. induction a; simpl; lra. Qed.

Lemma sum_perm {A} (f : A -> R) a b : Permutation a b -> sum f a = sum f b.
Proof. induction 1; simpl; lra. Qed.

Lemma sum_le {A} (f g : A -> R) l : (forall x, In x l -> f x <= g x) -> sum f l <= sum g l.
Proof. induction l; simpl; intros; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma sum_const {A} c (l : list A) : sum (fun _ => c) l = INR (length l) * c.
Proof. induction l; [simpl; lra |]. cbn [length]. rewrite S_INR. simpl. lra. Qed.

Lemma sum_nonneg {A} (f : A -> R) l : (forall x, In x l -> 0 <= f x) -> 0 <= sum f l.
Proof. intros H. apply sum_le in H. rewrite sum_const in H. lra. Qed.

Definition step t x := if Rle_dec t x then 1 else 0.

Lemma step_range t x : 0 <= step t x <= 1.
Proof. unfold step. destruct Rle_dec; lra. Qed.
