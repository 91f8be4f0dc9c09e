// The entry of the workers that compute answers.

import { serve } from "../run/serve.ts";
import { perform } from "./tasks.ts";

export const WORKER_URL: string = import.meta.url;

serve(perform);
