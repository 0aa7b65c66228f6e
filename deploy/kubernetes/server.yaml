apiVersion: apps/v1
kind: Deployment
metadata:
  name: lamina-server
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: lamina-server}
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  # Time for HAProxy to find a new replica before an old one goes.
  minReadySeconds: 10
  template:
    metadata:
      labels: {app.kubernetes.io/name: lamina-server}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      # More than LAMINA_DRAIN_DELAY and LAMINA_SHUTDOWN_TIMEOUT together.
      terminationGracePeriodSeconds: 20
      automountServiceAccountToken: false
      # A service's variables would begin with LAMINA_, like the server's settings.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: lamina-server}
      containers:
        - name: server
          image: lamina-server
          env:
            # There is no CPU limit, since throttling would show as latency.
            - name: LAMINA_WORKERS
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
            - {name: LAMINA_DRAIN_DELAY, value: "3"}
            - {name: LAMINA_SHUTDOWN_TIMEOUT, value: "10"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "2", memory: 4Gi}
            # The server takes its memory budget from this.
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
# Headless: its name has an address for each ready replica, which is how HAProxy finds them.
apiVersion: v1
kind: Service
metadata:
  name: lamina-replicas
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: lamina-server}
  ports:
    - {name: grpc, port: 50051}
    - {name: metrics, port: 9464}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lamina-server
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: lamina-server}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: lamina-server
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: lamina-server}
  minReplicas: 2
  # haproxy.cfg has places for 64.
  maxReplicas: 32
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
  behavior:
    # The sessions of a replica that goes must find their surface again, so go slowly.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - {type: Pods, value: 1, periodSeconds: 120}
