export type Status = 'single' | 'joint';

/** Made-up rates. `law-2025.json` and `law-2026.json` each hold one year's. */
export interface Law {
  standardDeduction: Record<Status, number>;
  /** Medical costs count above this share of income. */
  medicalFloor: number;
  brackets: Record<Status, { from: number; rate: number }[]>;
  childCredit: number;
}
